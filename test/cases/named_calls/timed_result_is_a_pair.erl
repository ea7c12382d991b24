%% timer:tc/3 wraps the result, which is then used bare.
%% inputs: [1]
-module(timed_result_is_a_pair).
-export([run/1, double/1]).

run(Count) -> timer:tc(?MODULE, double, [Count]) + 1. % error[badarith]
%% fix: run(Count) -> element(2, timer:tc(?MODULE, double, [Count])) + 1.

double(Count) -> 2 * Count.
