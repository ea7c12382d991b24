%% One run, from targets to results. It happens in a process of its own, which stops when the caller does.
-module(stt_run).

-export([run/2, format_error/1]).
%% The entry of the spawned process.
-export([coordinate/3]).

-define(COSTLIEST, 10).
%% For translating one module. OTP's compiler takes exponential memory on some nestings, and a VM that runs out dies.
-define(MAX_HEAP_BYTES, 2048 bsl 20).
%% Nearly all that the coordinator reads it keeps, so a heap that grew step by step would copy it many times.
-define(HEAP, [{min_heap_size, 4_000_000}, {min_bin_vheap_size, 20_000_000}]).

-spec run([file:filename_all() | module()], map()) -> {ok, map()} | {error, term()}.
run(Targets, Options) ->
    Caller = self(),
    case stt_nif:load() of
        ok ->
            {Pid, Monitor} = spawn_opt(?MODULE, coordinate, [Caller, Targets, Options], [monitor | ?HEAP]),
            receive
                {'DOWN', Monitor, process, Pid, {finished, Result}} -> {ok, Result};
                {'DOWN', Monitor, process, Pid, Why} -> {error, {stopped, Why}}
            end;
        {error, _} ->
            {error, no_nif}
    end.

-spec format_error(term()) -> unicode:chardata().
format_error(no_nif) -> "the native library priv/stt_nif.so is missing or does not load; run 'make build'";
format_error({stopped, Why}) when is_binary(Why) -> Why;
format_error(Why) -> io_lib:format("stt failed (~0tP); please report this as a bug", [Why, 30]).

-spec coordinate(pid(), [file:filename_all() | module()], map()) -> no_return().
coordinate(Caller, Targets, Given) ->
    monitor(process, Caller),
    process_flag(trap_exit, true),
    %% One job more keeps the cores busy while an analysis waits for a library to be translated.
    Defaults = #{task => check, jobs => erlang:system_info(schedulers_online) + 1, cache => default, code_path => [],
                 exclude_mods => [], unknown_mods => [], possible => false, load => fun stt_load:file/3,
                 list_library => fun stt_files:library/1, progress => fun(_, _, _) -> ok end,
                 max_heap_bytes => ?MAX_HEAP_BYTES},
    Asked = maps:merge(Defaults, Given),
    Cache = stt_cache:open(map_get(cache, Asked)),
    OnPath = (map_get(list_library, Asked))(map_get(code_path, Asked)),
    {Files, Missing} = stt_files:targets(Targets, OnPath),
    {#{exclude_mods := Excluded, progress := Progress} = Options, Library} = stt_elixir:prepare(Files, Asked, OnPath),
    Load = fun(File) -> (map_get(load, Options))(File, Options, Cache) end,
    Manifest = stt_manifest:open(Files, Options, Cache),
    Total = length(Files),
    Reading = Options#{cache := Cache, load := Load, on_result => fun(Done) -> Progress(read, Done, Total) end},
    {Loading, Loaded} = timer:tc(fun() -> stt_analysis:load(Files, Manifest, Reading) end),
    Add = fun(Unit, Added) -> add_unit(Unit, Added, Reading) end,
    {Copies, Originals} = lists:partition(fun is_misnamed/1, [loaded(File, Loaded, Options) || File <- Files]),
    {Units, Unread} = lists:foldl(Add, {#{}, []}, Originals ++ Copies),
    Checked = maps:without([atom_to_binary(Module) || Module <- Excluded], Units),
    Directory = stt_directory:new(maps:values(Units), Library, Reading),
    Run = Options#{task := native_task(Options), cache := Cache, load := Load,
                   manifest => Manifest, library => Library, units => Units, directory => Directory,
                   entry_keys => stt_directory:keys(Directory)},
    {Analysing, Answers} = timer:tc(fun() -> stt_analysis:answers(concerned(Options, Checked), Run) end),
    Sorted = lists:sort(maps:to_list(Answers)),
    Failed = [stt_files:skipped(map_get(file, map_get(Name, Units)), Why) || {Name, {error, Why}} <- Sorted],
    Good = [{map_get(Name, Units), Answer} || {Name, {ok, Answer}} <- Sorted],
    Stages = [{<<"load and translate">>, Loading}, {<<"analyse, with libraries">>, Analysing}],
    Missed = [Skipped || Skipped <- lists:reverse(Unread), not is_excluded(Skipped, Excluded)],
    exit({finished, (result(Good, Missing ++ Missed ++ Failed, Stages))#{blames => blames(Good, Library)}}).

-spec native_task(map()) -> stt_nif:task().
native_task(#{task := check, possible := true}) -> check_with_possible;
native_task(#{task := {emit, Stage}}) -> Stage;
native_task(#{task := {why, File, Line}}) -> {why, unicode:characters_to_binary(filename:basename(File)), Line};
native_task(#{task := Task}) -> Task.

%% A question about a source file is for its module. One about any other file is for all that may include it.
-spec concerned(map(), #{binary() => stt_load:unit()}) -> [stt_load:unit()].
concerned(#{task := {why, File, _}}, Checked) ->
    Path = stt_report:relative_path(unicode:characters_to_binary(File)),
    case [Unit || #{source := Source} = Unit <- maps:values(Checked), stt_report:relative_path(Source) =:= Path] of
        [] -> maps:values(Checked);
        Found -> Found
    end;
concerned(_, Checked) ->
    maps:values(Checked).

%% OTP's own functions are no placeholders.
-spec blames([{stt_load:unit(), term()}], stt_files:library()) -> stt_merge:blames().
blames(Answers, Library) ->
    maps:from_list([{{Name, Line, Column}, {Module, Callee}}
                    || {#{module := Name}, {report, #{blames := Blames}}} <- Answers,
                       #{line := Line, column := Column, module := Module, callee := Callee} <- Blames,
                       not lists:prefix(code:lib_dir(), maps:get(Module, Library, ""))]).

-spec loaded(file:filename(), map(), map()) -> stt_load:unit() | stt_files:skipped().
loaded(File, Loaded, #{max_heap_bytes := Bytes}) when map_get(File, Loaded) =:= too_large ->
    Cause = ["translating it takes more than ", integer_to_list(Bytes bsr 20), " MB"],
    stt_files:skipped(File, [Cause, "; split its largest function, or pass it by with --exclude-mod"]);
loaded(File, Loaded, _) ->
    map_get(File, Loaded).

%% A module that is excluded need not be readable.
-spec is_excluded(stt_files:skipped(), [module()]) -> boolean().
is_excluded(#{file := File}, Excluded) ->
    lists:member(filename:rootname(filename:basename(File)), [atom_to_binary(Module) || Module <- Excluded]).

%% A copy that still has the old module's name must not take that module's place.
-spec is_misnamed(stt_load:unit() | stt_files:skipped()) -> boolean().
is_misnamed(#{module := Name, file := File}) -> stt_files:module_name(File) =/= Name;
is_misnamed(_) -> false.

-spec add_unit(stt_load:unit() | stt_files:skipped(), Loaded, Run :: map()) -> Loaded
    when Loaded :: {map(), [stt_files:skipped()]}.
add_unit(#{module := Name, file := File} = Unit, {Units, Skipped}, Run) ->
    case Units of
        #{Name := #{file := Other} = First} ->
            Reason = ["it is another module ", Name, " than the one in ", Other, "; rename one, or check them apart"],
            IsSame = is_same(stt_reuse:with_text(Unit, Run), stt_reuse:with_text(First, Run)),
            {Units, [stt_files:skipped(File, Reason) || not IsSame] ++ Skipped};
        #{} ->
            {Units#{Name => Unit}, Skipped}
    end;
add_unit(Unread, {Units, Skipped}, _) ->
    {Units, [Unread | Skipped]}.

%% Beams that do not record their source all get one name for it, so only a source that exists counts.
-spec is_same(Unit, Unit) -> boolean() when Unit :: stt_load:unit() | stt_files:skipped().
is_same(#{source := Source, text := Text}, #{source := OtherSource, text := OtherText}) ->
    Functions = fun(Module) -> lists:last(binary:split(<<$\n, Module/binary>>, <<"\nfn ">>)) end,
    Functions(Text) =:= Functions(OtherText)
        orelse filelib:is_regular(Source)
        andalso stt_report:relative_path(Source) =:= stt_report:relative_path(OtherSource);
is_same(_, _) ->
    false.

-spec result([{stt_load:unit(), term()}], [stt_files:skipped()], [{binary(), integer()}]) -> map().
result(Answers, Skipped, Stages) ->
    All = fun(Key) -> lists:flatten([map_get(Key, Report) || {_, {report, Report}} <- Answers]) end,
    Checked = maps:from_list([{Name, Answer} || {#{module := Name}, Answer} <- Answers]),
    Costliest = lists:sort(fun(#{steps := A}, #{steps := B}) -> A >= B end, All(costliest)),
    {Errors, Warnings, Possible} = stt_merge:by_place(Checked),
    #{findings => Errors, warnings => Warnings, possible => Possible,
      skipped => Skipped,
      notices => All(notices),
      modules => [maps:with([module, file, source, attributes, outdated_by], Unit) || {Unit, _} <- Answers],
      types => [Type || {_, {types, Types}} <- Answers, Type <- Types],
      emitted => iolist_to_binary([Text || {_, {emitted, Text}} <- Answers]),
      stats => #{modules => length(Answers), functions => lists:sum(All(functions)), given_up => length(All(notices)),
                 stages => Stages, costliest => lists:sublist(Costliest, ?COSTLIEST)}}.
