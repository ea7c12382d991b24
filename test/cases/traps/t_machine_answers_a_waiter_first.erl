%% The first reply in the actions is for a caller that has waited, and the second for this one.
%% inputs: [1]
-module(t_machine_answers_a_waiter_first).
-behaviour(gen_statem).
-export([run/1, vacate/1, handle_event/4, init/1, callback_mode/0]).

run(N) ->
    {ok, Started} = gen_statem:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    vacate(Pid).

vacate(Pid) -> ok = gen_statem:call(Pid, vacate).

callback_mode() -> handle_event_function.
init(_) -> {ok, taken, {self(), make_ref()}}.

handle_event({call, From}, vacate, _, Waiter) -> {keep_state_and_data, [{reply, Waiter, yours}, {reply, From, ok}]}.
