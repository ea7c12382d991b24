%% The server replies {ok, _} or `missing`, and the interface takes {ok, _} or `not_found`.
%% inputs: [1]
-module(one_reply_has_no_clause).
-behaviour(gen_server).
-export([run/1, fetch/2, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    fetch(Pid, N).

fetch(Pid, Key) ->
    case gen_server:call(Pid, {fetch, Key}) of % warning[rejected_value]
        {ok, Value} -> Value;
        not_found -> undefined
%% fix:         missing -> undefined
    end.

init(_) -> {ok, #{}}.

handle_call({fetch, Key}, _, Map) ->
    case Map of
        #{Key := Value} -> {reply, {ok, Value}, Map};
        _ -> {reply, missing, Map}
    end.

handle_cast(_, N) -> {noreply, N}.
