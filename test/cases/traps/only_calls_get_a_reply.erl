%% One handler serves calls and casts. Only a call asks for the state, and only its way takes a reply.
%% inputs: [reset]
-module(only_calls_get_a_reply).
-export([run/1, call/1]).

run(Cast) ->
    case handle(Cast, 1) of
        {ok, State} -> State;
        {Class, Reason} when Class == error; Class == exit -> Reason
    end.

call(Request) ->
    case handle(Request, 1) of
        {reply, Reply, _} -> Reply;
        {ok, _} -> ok
    end.

handle(export, State) -> {reply, State, State}; % warning[rejected_value]
handle(reset, _) -> {ok, 0}.
