%% The loop tells its subscriber with a shorter tuple of the same tag, and then with a word that is nearly that tag.
%% inputs: [1]
-module(t_loop_passes_on_less).
-export([run/1]).

run(N) ->
    spawn(fun loop/0) ! {sample, self(), N},
    t_loop_passes_on_less__sink:wait().

loop() ->
    receive {sample, Subscriber, N} -> Subscriber ! {sample, N}, Subscriber ! {sampled, self(), N} end.
