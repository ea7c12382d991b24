%% The coordinator's work: cached answers, the native analysis of the rest, and the libraries that it asks for.
%% The coordinator traps the exits of its workers, and monitors only its caller, so a 'DOWN' message ends the run.
-module(stt_analysis).

-export([answers/2, load/3]).
%% The entry of a worker.
-export([work/1]).

-type answer() :: {ok, term()} | {error, binary()}.
-type known() :: #{binary() => source()}.
-type source() :: stt_load:unit() | none | too_large.

%% Translation makes much short-lived garbage, small binaries too, which a roomy heap collects least often.
-define(HEAP, [{min_heap_size, 1_000_000}, {min_bin_vheap_size, 10_000_000}]).

%% What `load' gives for each file that the manifest does not hold, the largest first.
-spec load([file:filename()], stt_manifest:manifest(), map()) -> #{file:filename() => term()}.
load(Files, Manifest, #{load := Load} = Run) ->
    Held = maps:with(Files, stt_manifest:units(Manifest)),
    Sized = [{-filelib:file_size(File, prim_file), File} || File <- Files, not is_map_key(File, Held)],
    parallel(Load, [File || {_, File} <- lists:sort(Sized)], Run, #{}, Held).

%% Each result under its item, from a process apiece. Half as many again as `jobs' run at once, since each waits for
%% files and for its garbage to be collected. An item on which the heap outgrows `max_heap_bytes' has the result
%% `too_large'. `on_result', if given, is told how many are done.
-spec parallel(fun((Item) -> Result), [Item], map(), Running :: #{pid() => Item}, Results) -> Results
    when Results :: #{Item => Result | too_large}.
parallel(_, [], _, Running, Results) when Running =:= #{} ->
    Results;
parallel(Work, [Item | Items], #{jobs := Jobs} = Run, Running, Results) when map_size(Running) < Jobs + Jobs div 2 ->
    parallel(Work, Items, Run, Running#{start(fun() -> Work(Item) end, Run) => Item}, Results);
parallel(Work, Items, Run, Running, Results) ->
    receive
        {'EXIT', Pid, Why} when is_map_key(Pid, Running) ->
            _ = [Tell(map_size(Results) + 1) || #{on_result := Tell} <- [Run]],
            parallel(Work, Items, Run, maps:remove(Pid, Running), Results#{map_get(Pid, Running) => result(Why)});
        {'DOWN', _, _, _, _} ->
            exit(shutdown)
    end.

%% The process gives its result as the reason of its exit.
-spec start(fun(() -> term()), map()) -> pid().
start(Work, #{max_heap_bytes := Bytes}) ->
    Limit = #{size => Bytes div erlang:system_info(wordsize), error_logger => false},
    spawn_opt(?MODULE, work, [Work], [link, {max_heap_size, Limit} | ?HEAP]).

-spec work(fun(() -> term())) -> no_return().
work(Work) -> exit({result, Work()}).

-spec result(Reason :: term()) -> term().
result({result, Result}) -> Result;
result(killed) -> too_large;
result(Crash) -> exit(Crash).

-spec answers([stt_load:unit()], map()) -> #{binary() => answer()}.
answers(Checked, #{task := Task, cache := Cache, jobs := Jobs, units := Units, directory := Directory} = Run) ->
    Stored = stt_reuse:stored(Checked, Run),
    #{library := Library, manifest := Manifest} = Run,
    Files = maps:without(maps:keys(Units), maps:with(stt_reuse:modules_read(Stored), Library)),
    Loaded = load(maps:values(Files), Manifest, Run),
    Known = maps:merge(maps:map(fun(Name, File) -> named(Name, map_get(File, Loaded)) end, Files), Units),
    Valid = stt_reuse:valid(Stored, Known, Run),
    Left = [{-Size, Name} || #{module := Name, size := Size} <- Checked, not is_map_key(Name, Valid)],
    case lists:sort(Left) of
        [] ->
            stt_manifest:save(maps:values(Known), Manifest),
            Valid;
        Largest ->
            Session = stt_nif:open(self()),
            _ = stt_nif:describe(Session, maps:to_list(Directory)),
            Names = [Name || {_, Name} <- Largest],
            Analyse = fun() -> take_turn(), stt_nif:analyse(Session, Names, Task, min(Jobs, length(Names))) end,
            Serving = Run#{session => Session, total => length(Checked), native => start(Analyse, Run), loading => #{}},
            {Answers, Read} = serve(Serving, stt_reuse:with_texts(Known, Stored, Valid, Run), Valid),
            stt_manifest:save(maps:values(Read), Manifest),
            stt_cache:trim(Cache),
            Answers
    end.

%% One native run at a time: many would hold all the dirty schedulers, which their libraries are read on.
-spec take_turn() -> true.
take_turn() ->
    try
        register(stt_native_run, self())
    catch
        error:badarg ->
            Monitor = monitor(process, stt_native_run),
            receive {'DOWN', Monitor, _, _, _} -> take_turn() end
    end.

-spec serve(map(), known(), #{binary() => answer()}) -> {#{binary() => answer()}, known()}.
serve(Run, Known, Answers) ->
    #{session := Session, native := Native, loading := Loading, total := Total, library := Library, load := Load} = Run,
    receive
        {need, Name} ->
            case {Known, Library} of
                {#{Name := #{} = Held}, _} ->
                    Unit = named(Name, stt_reuse:with_text(Held, Run)),
                    provide(Session, Name, Unit),
                    serve(Run, Known#{Name := Unit}, Answers);
                {_, #{Name := File}} when not is_map_key(Name, Known) ->
                    %% A process copies what its fun holds, so it gets no more than it needs.
                    Pid = start(fun() -> named(Name, Load(File)) end, Run),
                    serve(Run#{loading := Loading#{Pid => Name}}, Known, Answers);
                _ ->
                    provide(Session, Name, none),
                    serve(Run, Known, Answers)
            end;
        {'EXIT', Pid, Why} when is_map_key(Pid, Loading) ->
            {Name, Unit} = {map_get(Pid, Loading), result(Why)},
            provide(Session, Name, Unit),
            serve(Run#{loading := maps:remove(Pid, Loading)}, Known#{Name => Unit}, Answers);
        {done, Name, Needs, Answer} ->
            #{progress := Progress} = Run,
            stt_reuse:store(Name, Needs, Answer, Known, Run),
            _ = Progress(checked, map_size(Answers) + 1, Total),
            serve(Run, Known, Answers#{Name => Answer});
        {'EXIT', Native, Why} ->
            %% That process sent the answers too, so none is still on its way.
            case result(Why) of
                nil when map_size(Answers) =:= Total -> {Answers, Known};
                Error -> exit(Error)
            end;
        {'DOWN', _, _, _, _} ->
            _ = stt_nif:cancel(Session),
            exit(shutdown)
    end.

-spec provide(reference(), binary(), source()) -> term().
provide(Session, Name, Unit) when is_atom(Unit) -> stt_nif:provide(Session, Name, nil, nil);
provide(Session, Name, #{by_hand := true, text := Text, file := File}) -> stt_nif:provide(Session, Name, Text, File);
provide(Session, Name, #{text := Text}) -> stt_nif:provide(Session, Name, Text, nil).

%% A library module that cannot be read is as unknown as one that is not there.
-spec named(binary(), Loaded :: term()) -> stt_load:unit() | none.
named(Name, #{module := Name} = Unit) -> Unit;
named(_, _) -> none.
