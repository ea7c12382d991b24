%% A closure made for strings is applied to a binary.
%% inputs: [5]
-module(validator_factory_for_strings).
-export([run/1, max_length/1]).

run(Limit) ->
    Rules = #{name => max_length(Limit)},
    check(name, <<"ann">>, Rules). % error[badarg]
%% fix:     check(name, "ann", Rules).

max_length(Max) -> fun(Text) -> length(Text) =< Max end.
check(Field, Value, Rules) -> (maps:get(Field, Rules))(Value).
