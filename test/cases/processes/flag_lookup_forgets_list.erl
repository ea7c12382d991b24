%% The reader of the flags takes ets:lookup/2 to give the row itself, so the arm for a hit is dead.
%% inputs: [dark_mode, beta]
-module(flag_lookup_forgets_list).
-export([run/1]).

run(Flag) ->
    flag_lookup_forgets_list__store:open(),
    flag_lookup_forgets_list__store:enable(Flag, 50),
    flag_lookup_forgets_list__store:enabled(Flag, 7).
