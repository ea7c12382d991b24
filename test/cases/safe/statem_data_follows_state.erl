%% Each state has its own form of one field, and every transition sets the two together.
%% inputs: [1]
-module(statem_data_follows_state).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, handle_event/4]).

-record(data, {pending}).

run(Job) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, {start, Job}),
    gen_statem:call(Pid, count).

callback_mode() -> handle_event_function.

init([]) -> {ok, idle, #data{pending = []}}.

handle_event(cast, {start, Job}, _, Data) -> {next_state, busy, Data#data{pending = #{job => Job}}};
handle_event({call, From}, count, idle, Data) -> {keep_state_and_data, {reply, From, length(Data#data.pending)}};
handle_event({call, From}, count, busy, Data) -> {keep_state_and_data, {reply, From, map_size(Data#data.pending)}}.
