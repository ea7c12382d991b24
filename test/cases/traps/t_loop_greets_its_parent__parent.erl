-module(t_loop_greets_its_parent__parent).
-export([wait/0]).

wait() -> receive {tone, ready, Pid} -> Pid end.
