%% A log macro passes its argument without a list around it.
%% inputs: [3]
-module(format_args_not_in_list).
-export([run/1]).

-define(LOG(Format, Args), log(?MODULE, Format, Args)).

run(N) -> ?LOG("peer ~p left", {peer, N}). % error[bad_format]
%% fix: run(N) -> ?LOG("peer ~p left", [{peer, N}]).

log(Module, Format, Args) -> [atom_to_list(Module), ": ", io_lib:format(Format, Args)].
