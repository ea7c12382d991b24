%% A process tells its parent that it is ready, with the tag of its own requests.
%% inputs: [1]
-module(t_loop_greets_its_parent).
-export([run/1, init/1]).

run(_) ->
    spawn(?MODULE, init, [self()]),
    t_loop_greets_its_parent__parent:wait() ! {tone, quit}.

init(Parent) ->
    Parent ! {tone, ready, self()},
    loop().

loop() -> receive {tone, quit} -> ok; {tone, play} -> loop() end.
