-module(promised_answer_for_other_callers__http).
-export([answer/1]).

-spec answer(term()) -> {ok, integer(), binary()} | {ticket, reference()} | {error, term()}.
answer(Request) when is_reference(Request) -> {ticket, Request};
answer({Status, Body}) -> {ok, Status, Body};
answer(Other) -> {error, Other}.
