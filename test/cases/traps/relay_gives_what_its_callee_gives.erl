%% The relay has an answer for each form that a handler may return, and this handler's function has just one.
%% inputs: [fun erlang:list_to_tuple/1]
-module(relay_gives_what_its_callee_gives).
-export([run/1]).

run(Handler) -> ok = relay_gives_what_its_callee_gives__relay:call(Handler, [ok, state]).
