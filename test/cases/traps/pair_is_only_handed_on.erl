%% The pair of an old and a new entry comes only with the action that takes a pair.
%% inputs: [#{removed => [#{name => a}], changed => [{#{}, #{}}]}]
-module(pair_is_only_handed_on).
-export([run/1]).

run(#{removed := Removed, changed := Changed}) -> {each(fun remove/1, Removed), each(fun change/1, Changed)}.

each(Action, [{Old, New} | Entries]) -> [Action({Old, New}) | each(Action, Entries)];
each(Action, [Entry | Entries]) -> [Action(Entry) | each(Action, Entries)];
each(_, []) -> [].

remove(#{name := Name}) -> Name.

change({_, New}) -> New.
