%% The crossing arms a state timeout with `clear`, and the state takes the content `cleared`.
%% inputs: [5, 10]
-module(crossing_timeout_event).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, traffic/3, walk/3]).

run(Millis) ->
    {ok, Pid} = gen_statem:start_link(?MODULE, Millis, []),
    gen_statem:cast(Pid, button),
    timer:sleep(80),
    gen_statem:stop(Pid).

callback_mode() -> state_functions.

init(Millis) -> {ok, traffic, #{walk_for => Millis, presses => 0}}.

traffic(cast, button, #{walk_for := Millis, presses := N} = Data) ->
    {next_state, walk, Data#{presses := N + 1}, {state_timeout, Millis, clear}}. % warning[rejected_value]
%% fix:     {next_state, walk, Data#{presses := N + 1}, {state_timeout, Millis, cleared}}.

walk(cast, button, _Data) -> keep_state_and_data;
walk(state_timeout, cleared, Data) -> {next_state, traffic, Data}.
