%% Whatever state the cache is in, the findings are those of a run without it.
-module(stt_cache_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2, faulty/1, run/2, places/1]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

%% Modules are edited, added and removed at random, and entries of the cache are spoilt.
cached_runs_equal_cold_ones_test_() -> ?SLOW(begin
    rand:seed(exsss, 1),
    {Folder, Cache} = {scratch("edited"), scratch("edited_cache")},
    Pick = fun(List) -> lists:nth(rand:uniform(length(List)), List) end,
    Names = ["ma", "mb", "mc", "md"],
    Edit = fun(Name) ->
        write(Folder, Name ++ ".erl", ["-module(", Name, ").\n-export([run/0, take/1]).\nrun() -> ", Pick(Names),
                                       ":take(", Pick(["a", "b"]), ").\ntake(", Pick(["a", "b"]), ") -> ok.\n"])
    end,
    Edit("stays"),
    Seen = [begin
                Name = Pick(Names),
                case rand:uniform(5) of 1 -> file:delete(filename:join(Folder, Name ++ ".erl")); _ -> Edit(Name) end,
                [ok = file:write_file(Entry, "spoilt") || Entry <- entries(Cache), rand:uniform(10) =:= 1],
                #{findings := Cold} = run([Folder], #{jobs => 1}),
                ?assertMatch(#{findings := Cold}, run([Folder], #{cache => Cache, jobs => rand:uniform(4)})),
                Cold
            end || _ <- lists:seq(1, 40)],
    ?assert(length(lists:usort(Seen)) > 5)
end).

an_edit_concerns_only_the_readers_of_its_function_test_() -> ?SLOW(begin
    {Folder, Cache} = {scratch("by_function"), scratch("by_function_cache")},
    [write(Folder, Name ++ ".erl", ["-module(", Name, ").\n-export([run/0]).\nrun() -> shared:", Name, "(a).\n"])
     || Name <- ["left", "right"]],
    Analysed = fun(Exports, Left, Helper) ->
        write(Folder, "shared.erl", ["-module(shared).\n-export([", Exports, "]).\nleft(X) -> ", Left, ".\n"
                                     "right(X) -> helper(X).\nhelper(", Helper, ") -> ok.\n"]),
        {Count, #{findings := Findings}} = counted(Folder, Cache),
        ?assertMatch(#{findings := Findings}, run([Folder], #{})),
        {Count, length(Findings)}
    end,
    ?assertEqual({3, 0}, Analysed("left/1, right/1", "X", "a")),
    ?assertEqual({2, 0}, Analysed("left/1, right/1", "\n\n[X]", "a")),
    ?assertEqual({2, 1}, Analysed("left/1, right/1", "\n\n[X]", "b")),
    %% The finding's trace ends in the helper, which moves.
    ?assertEqual({3, 1}, Analysed("left/1, right/1", "\n[X]", "b")),
    ?assertEqual({3, 2}, Analysed("right/1", "\n[X]", "b"))
end).

entries(Cache) -> [filename:join(Cache, Name) || Name <- filelib:wildcard("*.stt-cache", Cache)].

project() ->
    Folder = scratch("cache_project"),
    [write(Folder, Name ++ ".erl", faulty(Name)) || Name <- ["a", "b"]],
    Folder.

%% Gives how many modules were analysed anew.
check(Project, Cache) ->
    {Count, Result} = counted(Project, Cache),
    ?assertEqual({[{"a", 3, 10}, {"b", 3, 10}], []}, {places(Result), map_get(skipped, Result)}),
    Count.

counted(Project, Cache) ->
    Count = counters:new(1, []),
    Progress = fun(checked, _, _) -> counters:add(Count, 1, 1); (read, _, _) -> ok end,
    Result = run([Project], #{cache => Cache, progress => Progress}),
    {counters:get(Count, 1), Result}.

%% With the modules that the two runs after the damage analyse anew.
faults_cost_only_time_test_() ->
    Rewrite = fun(Change) ->
        fun(Paths) ->
            Contents = [Bytes || Path <- Paths, {ok, Bytes} <- [file:read_file(Path)]],
            [ok = file:write_file(Path, Bytes) || {Path, Bytes} <- lists:zip(Paths, Change(Contents))]
        end
    end,
    Half = fun(Bytes) -> binary:part(Bytes, 0, byte_size(Bytes) div 2) end,
    Folder = fun([Path | _]) -> filename:dirname(Path) end,
    [{Title, ?SLOW(begin
         {Project, Cache} = {project(), scratch("cache_faults")},
         ?assertEqual(2, check(Project, Cache)),
         Damage(entries(Cache)),
         Counts = try [check(Project, Cache) || _ <- Analysed] after file:change_mode(Cache, 8#755) end,
         ?assertEqual(Analysed, Counts)
     end)}
     || {Title, Damage, Analysed} <- [
            {"half written", Rewrite(fun(All) -> lists:map(Half, All) end), [2, 0]},
            {"empty", Rewrite(fun(All) -> [<<>> || _ <- All] end), [2, 0]},
            {"each under another's name", Rewrite(fun([First | Rest]) -> Rest ++ [First] end), [2, 0]},
            {"read-only", fun(Paths) -> [ok = file:change_mode(P, 8#555) || P <- [Folder(Paths) | Paths]] end, [0, 0]},
            %% Permissions do not stop root, but these do.
            {"unwritable entries", fun(Paths) -> [{ok, ok} = {file:delete(P), file:make_dir(P)} || P <- Paths] end,
             [2, 2]},
            {"a file for a folder",
             fun(Paths) -> {ok, ok} = {file:del_dir_r(Folder(Paths)), file:write_file(Folder(Paths), "")} end, [2, 2]}
        ]].

%% The other version lacks one module that a check does not need.
another_version_keeps_its_own_entries_test_() -> ?SLOW(begin
    {Project, Cache, Other} = {project(), scratch("cache_versions"), scratch("cache_other_stt")},
    Ebin = filename:dirname(code:which(stt)),
    {0, _} = command(Other, ["cp -R '", root(), "/bin' '", Ebin, "' . && ln -s '", root(), "/priv' ."]),
    ok = file:delete(filename:join(Other, "ebin/stt_rebar.beam")),
    ?assertMatch({1, _}, command(Other, ["bin/stt --cache-dir '", Cache, "' '", Project, "'"])),
    Theirs = entries(Cache),
    ?assertEqual([2, 0], [check(Project, Cache), check(Project, Cache)]),
    ?assertEqual(2 * length(Theirs), length(entries(Cache)))
end).

runs_at_once_share_a_cache_test_() -> ?SLOW(begin
    {Project, Cache} = {project(), scratch("cache_shared")},
    Stt = ["'", root(), "/bin/stt' --format short --cache-dir '", Cache, "' . 2>&1"],
    {0, Text} = command(Project, ["for n in 1 2 3 4; do ", Stt, " >$n.txt & done; wait; cat ?.txt"]),
    {1, Alone} = command(Project, [Stt, " --no-cache 2>/dev/null"]),
    ?assertEqual(binary:copy(Alone, 4),
                 iolist_to_binary(string:replace(Text, "stt: 2 findings in 2 modules\n", "", all)))
end).

%% The large files are sparse.
the_oldest_entries_make_room_test_() -> ?SLOW(begin
    Cache = scratch("cache_full"),
    Large = fun(Name, Year) ->
        Path = filename:join(Cache, Name),
        {ok, File} = file:open(Path, [write]),
        {ok, ok} = {file:pwrite(File, 300_000_000, "."), file:close(File)},
        ok = file:change_time(Path, {{Year, 1, 1}, {0, 0, 0}}),
        Path
    end,
    Paths = [Large("new.stt-cache", 2002), Large("old.stt-cache", 2001), Large("not ours", 2000)],
    Project = project(),
    ?assertEqual([2, 0], [check(Project, Cache), check(Project, Cache)]),
    ?assertEqual([true, false, true], lists:map(fun filelib:is_file/1, Paths)),
    ok = file:del_dir_r(Cache)
end).

%% Only files that have been left alone for a moment are taken on trust, and some file systems need two seconds.
settle() -> timer:sleep(2100).

%% The files that a cached run opens, and how many findings it has.
opened(Files, Options, Cache) ->
    Test = self(),
    Load = fun(File, Settings, Store) ->
        Test ! {opened, filename:basename(File)},
        stt_load:file(File, Settings, Store)
    end,
    Result = maps:with([findings, modules], run(Files, Options#{cache => Cache, load => Load})),
    ?assertEqual(maps:with([findings, modules], run(Files, Options)), Result),
    Names = fun Names() -> receive {opened, Name} -> [Name | Names()] after 0 -> [] end end,
    {lists:usort(Names()) -- ["erlang.beam"], length(map_get(findings, Result))}.

untouched_beams_are_not_opened_test_() -> ?SLOW(begin
    {Folder, Cache} = {scratch("untouched"), scratch("untouched_cache")},
    Compile = fun(Name, Code) ->
        Source = write(Folder, Name ++ ".erl", ["-module(", Name, ").\n-export([f/1]).\n", Code, "\n"]),
        {ok, _} = compile:file(Source, [debug_info, {outdir, Folder}]),
        filename:rootname(Source) ++ ".beam"
    end,
    Beams = [Compile("caller", "f(_) -> callee:f(a)."), Compile("callee", "f(a) -> ok."),
             Compile("other", "f(_) -> 1.")],
    {ok, Source} = file:read_file(filename:join(Folder, "other.erl")),
    ok = file:delete(filename:join(Folder, "other.erl")),
    settle(),
    ?assertEqual({["callee.beam", "caller.beam", "other.beam"], 0}, opened(Beams, #{}, Cache)),
    ?assertEqual({[], 0}, opened(Beams, #{}, Cache)),
    Compile("callee", "f(b) -> ok."),
    settle(),
    ?assertEqual({["callee.beam"], 1}, opened(Beams, #{}, Cache)),
    %% A source that turns up makes its beam stale.
    write(Folder, "other.erl", Source),
    ?assertEqual({["other.beam"], 1}, opened(Beams, #{}, Cache))
end).

untouched_sources_are_not_opened_test_() -> ?SLOW(begin
    {Folder, Headers, Cache} = {scratch("unopened"), scratch("unopened_headers"), scratch("unopened_cache")},
    Module = fun(Name, Line) ->
        write(Folder, Name ++ ".erl", ["-module(", Name, ").\n-export([f/0]).\n", Line, "\nf() -> hd(?LIST).\n"])
    end,
    os:putenv("STT_TEST_HEADERS", Headers),
    Files = [Module("includes", "-include(\"list.hrl\")."), Module("plain", "-define(LIST, [1])."),
             Module("by_variable", "-include(\"$STT_TEST_HEADERS/other.hrl\")."),
             Module("transformed", "-compile({parse_transform, erl_id_trans}). -define(LIST, [1]).")],
    [write(Headers, Name, "-define(LIST, [1]).\n") || Name <- ["list.hrl", "other.hrl"]],
    Opened = fun(Options) ->
        {Names, Findings} = opened(Files, Options#{include_dirs => [Headers]}, Cache),
        %% More than files decides what these two mean.
        ?assertEqual([], ["by_variable.erl", "transformed.erl"] -- Names),
        {Names -- ["by_variable.erl", "transformed.erl"], Findings}
    end,
    settle(),
    ?assertEqual({["includes.erl", "plain.erl"], 0}, Opened(#{})),
    ?assertEqual({[], 0}, Opened(#{})),
    write(Headers, "list.hrl", "-define(LIST, no).\n"),
    settle(),
    ?assertEqual({["includes.erl"], 1}, Opened(#{})),
    %% A header beside the source comes before the other.
    write(Folder, "list.hrl", "-define(LIST, [2]).\n"),
    ?assertEqual({["includes.erl"], 0}, Opened(#{})),
    ?assertEqual({["includes.erl", "plain.erl"], 0}, Opened(#{defines => ['TEST']}))
end).
