%% A cursor starts at zero, and lists:nth/2 at one.
%% inputs: [[a, b]]
-module(nth_counts_from_one).
-export([run/1, pick/2]).

-record(ring, {members, cursor = 0}).

run(Members) -> pick(#ring{members = Members}, first). % error[function_clause]

pick(#ring{members = Ms, cursor = C}, first) -> lists:nth(C, Ms).
%% fix: pick(#ring{members = Ms, cursor = C}, first) -> lists:nth(C + 1, Ms).
