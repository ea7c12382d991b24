-module(relay_gives_what_its_callee_gives__relay).
-export([call/2]).

call(Handler, Request) ->
    case Handler(Request) of
        {ok, _State} -> ok;
        {ok, Value, _State} -> {ok, Value}
    end.
