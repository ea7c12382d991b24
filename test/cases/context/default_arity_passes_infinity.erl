%% The short form fills in infinity, to which the long form adds.
%% inputs: [job]
-module(default_arity_passes_infinity).
-export([run/1, submit/1, submit/2]).

run(Job) -> submit(Job).

submit(Job) -> submit(Job, infinity). % error[badarith]
%% fix: submit(Job) -> submit(Job, 5000).
submit(Job, Timeout) -> {Job, deadline(Timeout)}.

deadline(Timeout) -> erlang:monotonic_time(millisecond) + Timeout.
