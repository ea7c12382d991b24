%% handle_event/4 takes the event only from a call.
%% inputs: [a]
-module(statem_cast_handled_as_call).
-behaviour(gen_statem).
-export([run/1, callback_mode/0, init/1, handle_event/4]).

run(_) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, reset), % error[server_request]
%% fix:     gen_statem:call(Pid, reset),
    gen_statem:call(Pid, reset).

callback_mode() -> handle_event_function.
init([]) -> {ok, idle, 0}.
handle_event({call, From}, reset, _, _) -> {next_state, idle, 0, [{reply, From, ok}]}.
