%% A state timeout is given no event content.
%% inputs: [open]
-module(statem_timeout_lacks_content).
-behaviour(gen_statem).
-export([run/1, callback_mode/0, init/1, handle_event/4]).

run(Event) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, Event),
    gen_statem:call(Pid, state).

callback_mode() -> [handle_event_function].
init([]) -> {ok, shut, 0, [{next_event, internal, begun}, {{timeout, idle}, cancel}]}.
handle_event({call, From}, state, State, _) -> {keep_state_and_data, {reply, From, State}};
handle_event(internal, _, _, _) -> {keep_state_and_data, 5000};
handle_event(cast, open, _, Data) -> {next_state, open, Data, [{state_timeout, 5000}]}. % error[callback_result]
%% fix: handle_event(cast, open, _, Data) -> {next_state, open, Data, [{state_timeout, 5000, shut}]}.
