%% The two tests agree, so the misspelt clause is never needed.
%% inputs: [1, 2]
-module(misspelling_behind_two_tests).
-export([run/1]).
run(N) when is_integer(N) ->
    V = case N rem 2 of 0 -> [N]; _ -> done end,
    case N band 1 of
        1 -> ok;
        0 -> case V of [_ | _] -> a; donne -> b end
    end.
