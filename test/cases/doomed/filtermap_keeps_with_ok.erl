%% One clause of a filtermap fun answers {ok, _}, which filtermap rejects.
%% inputs: [[{user, a}], [{bot, b}, {user, c}]]
-module(filtermap_keeps_with_ok).
-export([run/1]).

run(Members) ->
    lists:filtermap(fun({admin, Name}) -> {true, {Name, rw}};
                       ({user, Name}) -> {ok, {Name, ro}}; % error[doomed_result]
%% fix:                        ({user, Name}) -> {true, {Name, ro}};
                       (_) -> false
                    end, Members).
