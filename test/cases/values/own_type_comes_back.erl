%% One function puts a triple into the module's list of pairs, and another trips over it.
%% inputs: [a]
-module(own_type_comes_back).
-export([run/1, bump/2, names/1]).

-type tally() :: [{term(), pos_integer()}].

run(Name) -> lists:foldl(fun({F, Args}, T) -> apply(?MODULE, F, Args ++ [T]) end, [], binary_to_term(steps(Name))).

steps(Name) -> term_to_binary([{bump, [Name]}, {names, []}]).

-spec bump(term(), tally()) -> tally().
bump(Name, [{Name, N} | Rest]) -> [{Name, N + 1} | Rest];
bump(Name, [Other | Rest]) -> [Other | bump(Name, Rest)];
bump(Name, []) -> [{Name, 1, new}]. % possible[rejected_value]
%% fix: bump(Name, []) -> [{Name, 1}].

-spec names(tally()) -> [term()].
names([{Name, _} | Rest]) -> [Name | names(Rest)];
names([]) -> [].
