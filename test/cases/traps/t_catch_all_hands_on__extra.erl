-module(t_catch_all_hands_on__extra).
-export([answer/1]).

answer(limits) -> {ok, []}.
