%% An after block fails whichever way the body ends.
%% inputs: [[], none]
-module(after_block).
-export([run/1]).

run(X) ->
    try is_list(X)
    after put(name, atom_to_list("done")) % error[badarg]
%% fix:     after put(name, atom_to_list(done))
    end.
