%% A backend's create/1 gives a state and its destroy/1 does not, so each has a continuation of its own arity.
%% inputs: [continuation_fits_the_callback]
-module(continuation_fits_the_callback).
-export([run/1, stop/1, create/0]).

run(Backend) -> then(start(Backend), fun(State) -> State end).

stop(Backend) -> then(Backend:destroy(), fun() -> stopped end).

start(Backend) -> Backend:create().

then({ok, State}, Next) -> Next(State);
then(ok, Next) -> Next().

create() -> {ok, state}.
