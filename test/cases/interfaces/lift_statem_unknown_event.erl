%% The API sends {goto, Floor}, and no state of the lift handles anything but {go_to, Floor}.
%% inputs: [0, 7]
-module(lift_statem_unknown_event).
-behaviour(gen_statem).
-export([run/1, start_link/0, send_to/2, position/1]).
-export([init/1, callback_mode/0, handle_event/4]).

run(Floor) ->
    {ok, Pid} = start_link(),
    Lift = binary_to_term(term_to_binary(Pid)),
    ok = send_to(Lift, Floor),
    Where = position(Lift),
    gen_statem:stop(Pid),
    Where.

start_link() -> gen_statem:start_link(?MODULE, 0, []).

send_to(Lift, Floor) -> gen_statem:call(Lift, {goto, Floor}). % warning[server_request]
%% fix: send_to(Lift, Floor) -> gen_statem:call(Lift, {go_to, Floor}).

position(Lift) -> gen_statem:call(Lift, position).

callback_mode() -> handle_event_function.

init(Floor) -> {ok, parked, #{floor => Floor}}.

handle_event({call, From}, {go_to, Floor}, parked, Data) ->
    {next_state, moving, Data, [{reply, From, ok}, {state_timeout, 10, {arrived, Floor}}]};
handle_event({call, _From}, {go_to, _}, moving, _Data) ->
    {keep_state_and_data, [postpone]};
handle_event(state_timeout, {arrived, Floor}, moving, Data) ->
    {next_state, parked, Data#{floor := Floor}};
handle_event({call, From}, position, State, #{floor := Floor}) ->
    {keep_state_and_data, [{reply, From, {State, Floor}}]}.
