%% Waiters are kept as triples, and terminate/3 sends to each triple as if it were a pid.
%% inputs: [1]
-module(h_waiters_told_on_stop).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, handle_event/4, terminate/3]).

-record(gate, {waiters = [], notes = []}).

run(Ticket) ->
    {ok, Pid} = gen_statem:start(?MODULE, [], []),
    gen_statem:cast(Pid, {wait, Ticket, self()}),
    gen_statem:stop(Pid).

callback_mode() -> handle_event_function.

init([]) -> {ok, shut, #gate{}}.

handle_event(cast, {Kind, Ticket, Pid}, Phase, Gate) when Kind =:= wait; Kind =:= rewait ->
    {keep_state, admit(Phase, Ticket, Pid, Gate)};
handle_event(cast, {note, Note}, _Phase, #gate{notes = Notes} = Gate) ->
    {keep_state, Gate#gate{notes = [Note | Notes]}};
handle_event(cast, open, _Phase, Gate) ->
    {next_state, open, Gate}.

admit(shut, Ticket, Pid, #gate{waiters = []} = Gate) -> enlist(Ticket, Pid, Gate);
admit(shut, Ticket, Pid, #gate{waiters = [_]} = Gate) -> enlist(Ticket, Pid, release(Gate));
admit(open, Ticket, Pid, Gate) -> release(enlist(Ticket, Pid, Gate)).

enlist(Ticket, Pid, #gate{waiters = Waiters} = Gate) ->
    Gate#gate{waiters = [{Ticket, monitor(process, Pid), Pid} | Waiters]}. % warning[rejected_value]

release(#gate{waiters = [{Ticket, _, Pid} | Rest], notes = Notes} = Gate) ->
    Pid ! {go, Ticket, Notes},
    Gate#gate{waiters = Rest, notes = []}.

terminate(_Why, _Phase, #gate{waiters = Waiters}) ->
    [Waiter ! closed || Waiter <- Waiters].
%% fix:     [Pid ! closed || {_, _, Pid} <- Waiters].
