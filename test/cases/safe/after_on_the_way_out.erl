%% An after block also runs when the body raises, so what the body accepted says nothing there.
%% inputs: [none]
-module(after_on_the_way_out).
-export([run/1, close/1]).

run(X) -> catch ?MODULE:close(X).

close(X) ->
    try length(X)
    after put(name, atom_to_list(X))
    end.
