%% Runs a program of `stt_models' on the BEAM, and gives it back with what it saw written in.
-module(stt_models_run).

-export([observe/1, expecting/3]).
-export([seen/2, failed/1]).

%% Longer than the one timer that a program waits for.
-define(TIMER_MS, 3).

%% In their order: `{failed, Step}' and `{seen, Place, Value}'.
observe([[{attribute, _, module, Main} | _] | _] = Modules) ->
    [stt_soundness_run:load(stt_soundness_forms:rewrite(fun probed/1, Forms)) || Forms <- Modules],
    register(?MODULE, self()),
    try run(Main) after unregister(?MODULE) end.

%% On a busy machine a timer may overtake a message, and then the run is made again.
run(Main) ->
    {_, Monitor} = spawn_monitor(fun() -> exit({ended, catch Main:run()}) end),
    receive {'DOWN', Monitor, _, _, {ended, Result}} -> settle(Result) end,
    Events = events(),
    clear(Main),
    case lists:dropwhile(fun(Event) -> element(2, Event) =/= timed end, Events) of
        [_, _ | _] -> run(Main);
        _ -> Events
    end.

%% The server itself starts the timer that ends the wait, so that it cannot fire before one of its own.
settle({ok, Server}) when is_pid(Server) ->
    Observer = self(),
    await(Server),
    sys:replace_state(Server, fun(State) -> erlang:send_after(?TIMER_MS, Observer, elapsed), State end, infinity),
    receive elapsed -> sys:get_state(Server, infinity) end,
    Monitor = monitor(process, Server),
    exit(Server, kill),
    receive {'DOWN', Monitor, _, _, killed} -> ok end;
settle(_) ->
    ok.

await(Server) ->
    erlang:yield(),
    stt_soundness_watch:is_quiet(Server, [gen_server, gen_statem, gen_fsm]) orelse await(Server).

events() -> receive {?MODULE, Event} -> [Event | events()] after 0 -> [] end.

clear(Main) ->
    [persistent_term:erase(Key) || {{Of, _} = Key, _} <- persistent_term:get(), Of =:= Main],
    Applications = [Main, list_to_atom(lists:concat([Main, "_other"]))],
    [application:unset_env(Name, Key) || Name <- Applications, {Key, _} <- application:get_all_env(Name)],
    application:unload(Main).

probed({call, At, {atom, _, seen} = Name, Arguments}) ->
    {call, At, {remote, At, {atom, At, ?MODULE}, Name}, Arguments};
probed({call, At, {atom, _, step}, [Step, Operation]}) ->
    Any = {var, At, '_'},
    Failed = {call, At, {remote, At, {atom, At, ?MODULE}, {atom, At, failed}}, [Step]},
    {'try', At, [Operation], [], [{clause, At, [{tuple, At, [Any, Any, Any]}], [], [Failed]}], []};
probed(Other) ->
    Other.

seen(Place, Value) -> ?MODULE ! {?MODULE, {seen, Place, Value}}, ok.

failed(Step) -> ?MODULE ! {?MODULE, {failed, Step}}.

%% The program without the steps that failed. Each `seen' becomes a `case' that takes only `Change(Value)' of the values
%% that came there.
expecting(Change, Events, Modules) ->
    Expect = fun
        ({call, At, {atom, _, seen}, [{_, _, Place}, Subject]}) ->
            Values = [Change(Value) || {seen, Of, Value} <- Events, Of =:= Place],
            {'case', At, Subject, [{clause, At, [erl_parse:abstract(Value)], [], [{atom, At, ok}]}
                                   || Value <- Values ++ foreign(Values)]};
        ({call, At, {atom, _, step}, [{_, _, Step}, Operation]}) ->
            case lists:member({failed, Step}, Events) of true -> {atom, At, skipped}; false -> Operation end;
        (Other) ->
            Other
    end,
    stt_soundness_forms:rewrite(Expect, Modules).

%% stt may assume that other code has filled a place that was empty, which rules nothing out. So such a place may hold
%% what no step writes, and so may a step that never ran.
foreign([[]]) -> [[{foreign}]];
foreign([undefined]) -> [{ok, foreign}];
foreign([]) -> [foreign];
foreign(_) -> [].
