%% Runs a program with marked values until all its processes have ended or wait, and gathers facts from its probes:
%%
%% - `{took, Place}' and `{rejected, Place}': the choice there accepted, or failed on, something.
%% - `{took, Place, Mark}' and `{rejected, Place, Mark}': that held the mark.
%% - `{used, Mark}': a pattern or a native accepted the innermost term around the mark, or a pattern named the mark.
%% - `{built, Mark}', and `{survived, Mark}' if nothing failed in that run.
-module(stt_soundness_watch).

-export([observe/2, receivers/1, is_quiet/2]).
-export([chose/3, matched/2, native/3, built/1, started/1, send_after/3, start_timer/3]).

%% Only a program that is being shrunk goes on for ever.
-define(EVENTS_PER_RUN, 2000).

observe(Modules, Calls) ->
    [stt_soundness_run:load(stt_soundness_choices:with_probes(Forms)) || Forms <- Modules],
    Receivers = receivers(Modules),
    register(?MODULE, self()),
    try
        maps:from_keys(lists:flatmap(fun(Call) -> run(Call, Receivers) end, Calls), true)
    after
        unregister(?MODULE)
    end.

receivers(Modules) -> [gen, gen_server, gen_statem | [Name || [{attribute, _, module, Name} | _] <- Modules]].

run({Module, Function, Arguments}, Receivers) ->
    Caller = spawn(fun() -> try apply(Module, Function, Arguments) catch _:_ -> tell(raised) end end),
    Events = watch([{started, Caller}], 0, Receivers),
    [stop(Pid) || {started, Pid} <- Events],
    _ = events(),
    IsHarmed = lists:member(raised, Events) orelse lists:keymember(rejected, 1, Events),
    lists:flatmap(fun({built, Mark}) -> [{built, Mark} | [{survived, Mark} || not IsHarmed]];
                     ({used, _} = Fact) -> [Fact];
                     ({Outcome, Place, Term}) -> [{Outcome, Place} | [{Outcome, Place, Mark} || Mark <- marks(Term)]];
                     (_) -> []
                  end, Events).

%% One look may find each process waiting while a message passes between them, so it takes two with no event between.
watch(Events, QuietLooks, _) when QuietLooks =:= 2; length(Events) > ?EVENTS_PER_RUN ->
    Events;
watch(Events, QuietLooks, Receivers) ->
    erlang:yield(),
    IsQuiet = lists:all(fun(Pid) -> is_quiet(Pid, Receivers) end, [Pid || {started, Pid} <- Events]),
    case events() of
        [] when IsQuiet -> watch(Events, QuietLooks + 1, Receivers);
        New -> watch(New ++ Events, 0, Receivers)
    end.

%% A process that waits elsewhere, as for code to be loaded, will go on.
is_quiet(Pid, Receivers) ->
    case process_info(Pid, [status, current_function]) of
        [{status, waiting}, {current_function, {Module, _, _}}] -> lists:member(Module, Receivers);
        Other -> Other =:= undefined
    end.

events() -> events(?EVENTS_PER_RUN).

events(0) -> [];
events(Left) -> receive {?MODULE, Event} -> [Event | events(Left - 1)] after 0 -> [] end.

stop(Pid) ->
    Monitor = monitor(process, Pid),
    exit(Pid, kill),
    receive {'DOWN', Monitor, _, _, _} -> ok end.

marks([Head | Tail]) -> marks(Head) ++ marks(Tail);
marks(Tuple) when is_tuple(Tuple) -> marks(tuple_to_list(Tuple));
marks(Map) when is_map(Map) -> marks(maps:values(Map));
marks(Leaf) -> [Leaf || stt_soundness_values:is_mark(Leaf)].

%% The marks that a pattern of this outline has looked at. A bare mark may lie in any carrier, so a term counts as
%% its own only if it has the form of a marked value.
used(any, _) -> [];
used(_, Leaf) when is_atom(Leaf); is_integer(Leaf) -> marks(Leaf);
used({parts, Outlines}, Term) ->
    used(whole, Term) ++ lists:append(lists:zipwith(fun used/2, Outlines, parts(Term)));
used(whole, Term) ->
    [Part || stt_soundness_values:is_value(Term), Part <- parts(Term), is_integer(Part),
             stt_soundness_values:is_mark(Part)].

parts([Head | Tail]) -> [Head, Tail];
parts(Tuple) when is_tuple(Tuple) -> tuple_to_list(Tuple);
parts(Map) when is_map(Map) -> maps:values(Map);
parts(_) -> [].

%%% Probes

chose(Outcome, Place, Subject) -> tell({Outcome, Place, Subject}).

matched(Outline, Subject) -> [tell({used, Mark}) || Mark <- used(Outline, Subject)].

native(Place, Name, Argument) ->
    try erlang:Name(Argument) of
        Result -> chose(took, Place, Argument), matched(whole, Argument), Result
    catch
        error:Reason -> chose(rejected, Place, Argument), error(Reason)
    end.

built(Mark) -> tell({built, Mark}), Mark.

started({ok, Pid}) -> {ok, started(Pid)};
started(Pid) when is_pid(Pid) -> tell({started, Pid}), Pid;
started(Failure) -> Failure.

%% Timers fire at once, since a run that waits for one would look finished.
send_after(_, To, Message) -> To ! Message, make_ref().

start_timer(Time, To, Message) -> send_after(Time, To, {timeout, make_ref(), Message}).

tell(Event) -> ?MODULE ! {?MODULE, Event}.
