%% One gen_statem clause returns a gen_server's noreply.
%% inputs: [coin]
-module(statem_answers_like_server).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, handle_event/4]).

run(Event) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, Event),
    gen_statem:call(Pid, coins).

callback_mode() -> handle_event_function.
init([]) -> {ok, locked, 0}.

handle_event(cast, coin, _, N) -> {noreply, N + 1}; % error[callback_result]
%% fix: handle_event(cast, coin, _, N) -> {next_state, open, N + 1};
handle_event(cast, push, _, N) -> {next_state, locked, N};
handle_event({call, From}, coins, _, N) -> {keep_state_and_data, [{reply, From, N}]}.
