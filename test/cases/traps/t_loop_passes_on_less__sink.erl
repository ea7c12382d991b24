-module(t_loop_passes_on_less__sink).
-export([wait/0]).

wait() -> receive {sample, N} -> N end.
