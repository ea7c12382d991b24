%% One clause of a flatmap fun gives an element instead of a list.
%% inputs: [[{one, a}], [skip, {one, b}]]
-module(flatmap_clause_not_list).
-export([run/1]).

run(Targets) -> lists:flatmap(fun expand/1, Targets).

expand(skip) -> [];
expand({group, Names}) -> [{user, N} || N <- Names];
expand({one, Name}) -> {user, Name}. % error[doomed_result]
%% fix: expand({one, Name}) -> [{user, Name}].
