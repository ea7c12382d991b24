%% A string is appended where a one-string list was meant, so characters become segments.
%% inputs: [1]
-module(path_segment_flattened).
-export([run/1]).

run(Id) -> url(["api", integer_to_list(Id)] ++ "edit"). % error[badarg]
%% fix: run(Id) -> url(["api", integer_to_list(Id)] ++ ["edit"]).

url([]) -> "";
url([Segment | Rest]) -> "/" ++ Segment ++ url(Rest).
