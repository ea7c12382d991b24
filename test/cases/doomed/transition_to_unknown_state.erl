%% One transition names a state that the next step has no clause for.
%% inputs: [pause]
-module(transition_to_unknown_state).
-export([run/1]).

run(Event) -> enter(next(Event)).

next(play) -> playing;
next(stop) -> stopped;
next(pause) -> suspended. % error[doomed_result]
%% fix: next(pause) -> paused.

enter(playing) -> [motor_on];
enter(paused) -> [motor_off];
enter(stopped) -> [motor_off, rewind].
