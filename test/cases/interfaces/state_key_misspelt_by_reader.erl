%% The state has the key `visits`, and one clause reads `vists`.
%% inputs: [1]
-module(state_key_misspelt_by_reader).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    gen_server:call(Pid, total).

init(N) -> {ok, #{visits => N}}. % warning[rejected_value]

handle_call(total, _, State) -> {reply, maps:get(vists, State), State}.
%% fix: handle_call(total, _, State) -> {reply, maps:get(visits, State), State}.

handle_cast(visit, #{visits := N} = State) -> {noreply, State#{visits := N + 1}}.
