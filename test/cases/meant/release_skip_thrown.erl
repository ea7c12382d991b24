%% A helper throws `skip' on older releases, before the newer function is called.
%% inputs: [x]
-module(release_skip_thrown).
-export([run/1]).

run(_) ->
    try
        release_skip_thrown__need:otp(27),
        tuple_size(list_to_tuple(sets:to_list(sets:map(fun abs/1, sets:from_list([-1])))))
    catch throw:{skip, Why} -> Why
    end.
