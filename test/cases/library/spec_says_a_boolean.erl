%% The code server gives the answer, so only the spec of code:soft_purge/1 says that it is a boolean.
%% inputs: [1]
-module(spec_says_a_boolean).
-export([run/1]).

run(_) ->
    ok = code:soft_purge(?MODULE). % warning[badmatch]
%% fix:     true = code:soft_purge(?MODULE).
