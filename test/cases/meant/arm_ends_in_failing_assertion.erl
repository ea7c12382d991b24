%% The last arms end in assertions that cannot hold there, to crash with the value in the report.
%% inputs: [a]
-module(arm_ends_in_failing_assertion).
-export([run/1]).

-include_lib("stdlib/include/assert.hrl").

run(Kind) ->
    {_, _} = case Kind of
                 a -> {1, 2};
                 _ -> ?assertEqual(a, Kind)
             end,
    [_] = case Kind of
              a -> [1];
              Other -> ?assertMatch(a, Other)
          end.
