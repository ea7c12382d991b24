-module(release_skip_thrown__need).
-export([otp/1]).

otp(Min) ->
    list_to_integer(erlang:system_info(otp_release)) >= Min orelse throw({skip, too_old}),
    ok.
