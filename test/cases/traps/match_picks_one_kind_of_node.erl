%% An earlier pass has made the tree a plain map, and the match picks that out of all that the compiler can give.
%% inputs: [{map, [a]}]
-module(match_picks_one_kind_of_node).
-export([run/1, compile/2]).

run(Tree) ->
    {{map, Fields}, _} = compile(Tree, 0),
    Fields.

compile({update, Base, Fields}, N) -> {{map, Base, Fields}, N + 1}; % warning[rejected_value]
compile({map, Fields}, N) -> {{map, Fields}, N};
compile({tuple, Parts}, N) -> {{tuple, Parts}, N};
compile({list, Parts}, N) -> {{list, Parts}, N};
compile({merge, Left, Right}, N) -> {{merge, Left, Right}, N};
compile({column, Name}, N) -> {{source, Name}, N + 1};
compile({sum, Left, Right}, N) -> {{plus, Left, Right}, N};
compile({negate, Part}, N) -> {{minus, Part}, N};
compile({struct, Name, Fields}, N) -> {{record, Name, Fields}, N};
compile(Literal, N) -> {{value, Literal}, N}.
