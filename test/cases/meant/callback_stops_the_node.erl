%% An arm that stops the node gives `ok`, which no longer matters.
%% inputs: [1]
-module(callback_stops_the_node).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    gen_server:call(Pid, count).

init(N) -> {ok, N}.

handle_call(count, _, N) -> {reply, N, N}.

handle_cast(give_up, _) -> init:stop(1);
handle_cast(_, N) -> {noreply, N}.
