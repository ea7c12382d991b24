%% The accumulator is not reversed, so the trailer comes where the header is wanted.
%% inputs: [x]
-module(reversed_stack_head).
-export([run/1]).

run(Body) -> frame(collect([{header, 1}, {body, Body}, {trailer, 0}], [])). % error[function_clause]

collect([], Acc) -> Acc;
%% fix: collect([], Acc) -> lists:reverse(Acc);
collect([Part | Rest], Acc) -> collect(Rest, [Part | Acc]).

frame([{header, Version} | Parts]) -> {Version, Parts}.
