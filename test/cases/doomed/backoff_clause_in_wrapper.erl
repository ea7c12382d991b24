%% One clause's result passes through a wrapper into a record, and is then multiplied.
%% inputs: [{jitter, 2}]
-module(backoff_clause_in_wrapper).
-export([run/1]).

-record(retry, {delay, left = 3}).

run(Policy) ->
    R = plan(Policy),
    R#retry.delay * R#retry.left.

plan(Policy) -> #retry{delay = delay(Policy)}.

delay(immediate) -> 0;
delay({fixed, Ms}) -> Ms;
delay({jitter, Ms}) -> {Ms, 2 * Ms}. % error[doomed_result]
%% fix: delay({jitter, Ms}) -> Ms + rand:uniform(Ms).
