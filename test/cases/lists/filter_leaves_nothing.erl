%% No backend passes the comprehension's pattern, and the head is taken.
%% inputs: [1]
-module(filter_leaves_nothing).
-export([run/1]).

run(Weight) -> hd(healthy(backends(Weight))). % error[badarg]

backends(W) -> [{a, up, W}, {b, down, W}].

healthy(Backends) -> [Name || {Name, up} <- Backends].
%% fix: healthy(Backends) -> [Name || {Name, up, _} <- Backends].
