%% A stored MFA gets the event added to its arguments, and no function has that arity.
%% inputs: [msg]
-module(mfa_hook_extra_argument).
-export([run/1, fire/2, audit/2]).

run(Event) -> fire({?MODULE, audit, [info, security]}, Event). % error[undef]
%% fix: run(Event) -> fire({?MODULE, audit, [info]}, Event).

fire({M, F, Args}, Event) -> apply(M, F, [Event | Args]).

audit(Event, Level) -> {Level, Event}.
