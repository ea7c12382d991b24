%% Random behaviours that keep themselves busy: each step stores a new value, and causes further steps by messages to
%% itself, inserted events and timeouts. The value that a step finds is `seen'.
%% An event is the fun that handles it, so that no other process could send one, and there is one order of steps.
-module(stt_models_servers).

-export([subjects/0, define/1]).

-import(stt_models_stores, [value/0]).
-import(stt_soundness_terms, [commas/1, chance/1, pick/1]).
-import(stt_soundness_values, [name/1, define/3]).

-define(DEPTH, 2).

subjects() -> [gen_server, gen_statem, gen_fsm].

%% Defines `run/0', which starts the behaviour.
define(Behaviour) ->
    put(?MODULE, no_timer),
    {Exports, Callbacks} = callbacks(Behaviour),
    Name = atom_to_list(Behaviour),
    define(name(main), ["run/0", "init/1" | Exports],
           ["-behaviour(", Name, "). run() -> ", Name, ":start(", name(main), ", none, []). ",
            "init(_) -> ", body(Behaviour, init, ?DEPTH), ". ", Callbacks]).

%% An old-style timeout has no content, so its step is kept beside the value.
callbacks(gen_server) ->
    {["handle_cast/2", "handle_info/2", "handle_continue/2"],
     "handle_cast({step, F}, {V, _}) -> F(none, V). handle_continue({step, F}, {V, _}) -> F(none, V). "
     "handle_info({step, F}, {V, _}) -> F(none, V); handle_info(timeout, {V, {step, F}}) -> F(none, V); "
     "handle_info(_, S) -> {noreply, S}."};
callbacks(gen_fsm) ->
    {["a/2", "b/2", "handle_event/3", "handle_info/3"],
     [[[State, "({step, F}, {V, _}) -> F(", State, ", V); ", State, "(timeout, {V, {step, F}}) -> F(", State, ", V); ",
        State, "(_, D) -> {next_state, ", State, ", D}. "] || State <- ["a", "b"]],
      "handle_event({step, F}, S, {V, _}) -> F(S, V). handle_info({step, F}, S, {V, _}) -> F(S, V)."]};
callbacks(gen_statem) ->
    Entered = pick([[], [], "keep_state_and_data", ["{keep_state, ", value(), "}"]]),
    Clauses = fun(Name, Last, State) ->
        [[[Name, "(enter, _, ", Last, ") -> ", Entered, "; "] || Entered =/= []],
         Name, "(_, {step, F}, ", Last, ") -> F(", State, ", V); ", Name, "(_, _, ", Last, ") -> keep_state_and_data. "]
    end,
    {Mode, Exports, Functions} =
        pick([{"handle_event_function", ["handle_event/4"], Clauses("handle_event", "S, V", "S")},
              {"state_functions", ["a/3", "b/3"], [Clauses(State, "V", State) || State <- ["a", "b"]]}]),
    Modes = case Entered of [] -> Mode; _ -> ["[", Mode, ", state_enter]"] end,
    {["callback_mode/0" | Exports], ["callback_mode() -> ", Modes, ". ", Functions]}.

%% Defines a step, and gives its event. A `gen_statem' may put it off while it is in one of its states.
step(Behaviour, Depth) ->
    Number = stt_soundness_values:mark(),
    Postponed = [["step", Number, "(", pick(["a", "b"]), ", _) -> {keep_state_and_data, [postpone]}; "]
                 || Behaviour =:= gen_statem, chance(6)],
    define(name(main), [],
           [Postponed, "step", Number, "(_, V) -> seen(", Number, ", V), ", body(Behaviour, step, Depth), "."]),
    ["{step, fun step", Number, "/2}"].

body(Behaviour, Callback, Depth) ->
    Next = fun() -> step(Behaviour, Depth - 1) end,
    Sends = [[send(Behaviour, Next()), ", "] || Depth > 0, _ <- lists:seq(1, pick([0, 1, 1, 2]))],
    [Sends, "{", commas(result(Behaviour, Callback, Next, Depth > 0)), "}"].

send(Behaviour, Event) ->
    Own = case Behaviour of
              gen_fsm -> pick(["gen_fsm:send_event", "gen_fsm:send_all_state_event"]);
              _ -> [atom_to_list(Behaviour), ":cast"]
          end,
    pick([["self() ! ", Event], [Own, "(self(), ", Event, ")"], [Own, "(self(), ", Event, ")"],
          pick([["erlang:send(self(), ", Event, ")"], ["erlang:send(self(), ", Event, ", [noconnect])"],
                ["erlang:send_nosuspend(self(), ", Event, ")"]])]).

result(gen_statem, Callback, Next, GoesOn) ->
    Actions = [action(Next) || GoesOn, _ <- lists:seq(1, pick([0, 1, 1, 2]))],
    Tags = case Callback of
               init -> ["ok", "a"];
               step -> pick([["keep_state"], ["next_state", "a"], ["next_state", "b"]])
           end,
    Tags ++ [value() | [["[", commas(Actions), "]"] || Actions =/= []]];
result(Behaviour, Callback, Next, GoesOn) ->
    Tags = case {Behaviour, Callback} of
               {gen_server, init} -> ["ok"];
               {gen_server, step} -> ["noreply"];
               {gen_fsm, init} -> ["ok", "a"];
               {gen_fsm, step} -> ["next_state", pick(["a", "b"])]
           end,
    Data = fun(OnTimeout) -> ["{", value(), ", ", OnTimeout, "}"] end,
    Tags ++ case GoesOn andalso rand:uniform(4) of
                1 -> [Data(Next()), "0"];
                2 when Behaviour =:= gen_server -> [Data("none"), ["{continue, ", Next(), "}"]];
                _ -> [Data("none")]
            end.

%% A program has at most one timer that takes time, and its step causes no other.
action(Next) ->
    Timeout = pick(["timeout", "state_timeout", "{timeout, name}"]),
    case rand:uniform(7) of
        1 -> ["{", Timeout, ", 0, ", Next(), "}"];
        2 -> pick([["{", Timeout, ", cancel}"], ["{", Timeout, ", infinity, none}"], "60000"]);
        Kind when Kind =< 4 ->
            case put(?MODULE, timer) of
                no_timer -> ["{", Timeout, ", 1, ", timed(), pick(["", "", ", [{abs, false}]"]), "}"];
                timer -> ["{next_event, cast, ", Next(), "}"]
            end;
        _ -> ["{next_event, internal, ", Next(), "}"]
    end.

timed() ->
    define(name(main), [], "timed(_, V) -> seen(timed, V), keep_state_and_data."),
    "{step, fun timed/2}".
