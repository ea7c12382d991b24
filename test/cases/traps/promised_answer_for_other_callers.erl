%% The client answers with a ticket only to a caller that does not wait.
%% inputs: [{200, <<>>}]
-module(promised_answer_for_other_callers).
-export([run/1]).

run(Response) ->
    case promised_answer_for_other_callers__http:answer(Response) of
        {ok, Status, _} -> Status;
        {error, Reason} -> Reason
    end.
