%% The walk is in the mode `declaration' only at declarations, and the kind of a name is asked only at names.
%% inputs: [[{define, {name, a}, {name, b}}]]
-module(mode_goes_with_its_nodes).
-export([run/1]).

run(Declarations) -> [walk(declaration, Declaration) || Declaration <- Declarations].

walk(Mode, {name, Name}) -> [{kind(Mode), Name}];
walk(_, {define, Name, Body}) -> walk(binding, Name) ++ walk(expression, Body).

kind(binding) -> bound;
kind(expression) -> used.
