%% A helper returns a value and the new state, and the pair is used as the state.
%% inputs: [a]
-module(state_pair_not_unpacked).
-export([run/1, next_id/1]).

-record(ids, {next = 1}).

run(Tag) ->
    S1 = next_id(#ids{}),
%% fix:     {_, S1} = next_id(#ids{}),
    {Id, _} = next_id(S1), % error[function_clause]
    {Tag, Id}.

next_id(S = #ids{next = N}) -> {N, S#ids{next = N + 1}}.
