%% One run from options to report, as the command line, the rebar3 provider and the shell share it.
-module(stt_command).

-export([analyse/3, run/4, fail/1, format_error/1]).
-export_type([dialyzer/0, console/0]).

%% Gives Dialyzer's warnings on the files that stt checked.
-type dialyzer() :: fun(([file:filename()]) -> [tuple()] | {error, unicode:chardata()}).
%% Which streams are terminals, and how to write to standard output.
-type console() :: #{terminals := [output | error], print := fun((binary()) -> ok | {error, atom()})}.

%% The result of `stt_run:run/2' with only the findings to report, and `remarks' on suppressions and the baseline.
-spec analyse([term()], stt:options(), dialyzer()) -> {ok, map()} | {error, term()}.
analyse(Targets, Given, Dialyzer) -> analyse(Targets, Given, Dialyzer, fun(_, _, _) -> ok end).

-spec analyse([term()], stt:options(), dialyzer(), stt_progress:progress()) -> {ok, map()} | {error, term()}.
analyse(Targets, Given, Dialyzer, Progress) ->
    try
        Options = must(stt_options:validate(Given)),
        Baseline = must(stt_baseline:read(baseline_file(Options))),
        Result = must(stt_run:run(Targets, (run_options(Options))#{progress => Progress})),
        case task(Options) of
            check -> {ok, select(Result, Options, Baseline, Dialyzer)};
            _ -> {ok, Result#{remarks => []}}
        end
    catch
        throw:{?MODULE, Why} -> {error, Why}
    end.

%% A baseline that is being written need not exist yet.
-spec baseline_file(map()) -> file:filename() | none.
baseline_file(#{write_baseline := _}) -> none;
baseline_file(Options) -> maps:get(baseline, Options, none).

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, Why}) -> throw({?MODULE, Why}).

-spec task(map()) -> check | types | {emit, atom()}.
task(#{emit := Stage}) -> {emit, Stage};
task(#{types := true}) -> types;
task(_) -> check.

-spec run_options(map()) -> map().
run_options(Options) ->
    Cache =
        case Options of
            #{no_cache := true} -> false;
            _ -> maps:get(cache_dir, Options, default)
        end,
    Passed = maps:with([include_dirs, defines, code_path, jobs, exclude_mods], Options),
    Passed#{task => task(Options), cache => Cache}.

-spec select(map(), map(), stt_baseline:baseline(), dialyzer()) -> map().
select(#{findings := Found, modules := Modules, skipped := Skipped} = Result, Options, Baseline, Dialyzer) ->
    {Kept, Unused} = stt_suppress:filter([stt_report:relative(Finding) || Finding <- Found], Modules),
    {Warnings, Failed} =
        case Dialyzer([unicode:characters_to_list(File) || #{file := File} <- Modules]) of
            {error, Why} -> {[], [#{file => <<"dialyzer">>, reason => unicode:characters_to_binary(Why)}]};
            List -> {List, []}
        end,
    Wanted = stt_suppress:by_options(stt_dialyzer:merge(Kept, Warnings), Options),
    {New, Stale} = stt_baseline:subtract(Wanted, Baseline, [Name || #{module := Name} <- Modules], Options),
    Result#{findings := New, skipped := Skipped ++ Failed, remarks => Unused ++ Stale}.

%% Prints the report, and gives the exit status.
-spec run([term()], map(), dialyzer(), console()) -> 0..2.
run(Targets, Options, Dialyzer, #{terminals := Terminals, print := Print}) ->
    Analyse = fun(Progress) -> analyse(Targets, Options, Dialyzer, Progress) end,
    case stt_progress:around(Analyse, lists:member(error, Terminals)) of
        {ok, Result} -> report(Result, Options#{print => Print}, lists:member(output, Terminals));
        {error, Why} -> fail(Why)
    end.

-spec report(map(), map(), IsTerminal :: boolean()) -> 0..2.
report(#{skipped := Skipped, remarks := Remarks} = Result, Options, IsTerminal) ->
    Unchecked = lists:map(fun unchecked/1, Skipped),
    try deliver(task(Options), Result, Options, IsTerminal) of
        Status ->
            Summary = [summary(Result, Options) || task(Options) =:= check],
            lists:foreach(fun say/1, Unchecked ++ Remarks ++ stats(Result, Options) ++ Summary),
            if Skipped =:= [] -> Status; true -> 2 end
    catch
        throw:{?MODULE, Why} ->
            lists:foreach(fun say/1, Unchecked),
            fail(Why)
    end.

-spec deliver(check | types | {emit, atom()}, map(), map(), boolean()) -> 0 | 1.
deliver({emit, _}, #{emitted := Text}, Options, _) ->
    write(Text, Options);
deliver(types, #{types := Types}, Options, _) ->
    Lines = [[quoted(M), $:, quoted(F), Text, $\n] || #{module := M, function := F, text := Text} <- Types],
    write(Lines, Options);
deliver(check, #{findings := Findings}, #{write_baseline := File}, _) ->
    write(stt_baseline:text(Findings), #{output => File});
deliver(check, #{findings := Findings} = Result, Options, IsTerminal) ->
    IsColored = IsTerminal andalso not is_map_key(output, Options) andalso os:getenv("NO_COLOR", "") =:= "",
    Format =
        case maps:get(format, Options, text) of
            text when IsColored -> colored_text;
            Other -> Other
        end,
    write(stt_report:render(Format, Result), Options) + min(1, length(Findings)).

-spec quoted(binary()) -> unicode:chardata().
quoted(Name) ->
    case re:run(Name, "\\A[a-z][a-zA-Z0-9_@]*\\z") of
        nomatch -> io_lib:write_string(unicode:characters_to_list(Name), $');
        _ -> Name
    end.

-spec write(unicode:chardata(), map()) -> 0.
write(Text, #{output := File}) ->
    case file:write_file(File, unicode:characters_to_binary(Text)) of
        ok -> 0;
        {error, Why} -> throw({?MODULE, {unwritable, File, Why}})
    end;
write(Text, #{print := Print}) ->
    case Print(unicode:characters_to_binary(Text)) of
        ok -> 0;
        {error, Why} -> throw({?MODULE, {unwritable, "the standard output", Why}})
    end.

-spec summary(map(), map()) -> unicode:chardata().
summary(#{findings := Findings}, #{write_baseline := File}) ->
    ["wrote ", count(length(Findings), "finding"), " to ", File];
summary(#{findings := [], stats := #{modules := 0}}, _) ->
    "no module was checked";
summary(#{findings := Findings, skipped := Skipped, stats := #{modules := Modules, given_up := GivenUp}}, Options) ->
    Own = length([Finding || #{tool := <<"stt">>} = Finding <- Findings]),
    [
        [count(length(Findings), if is_map_key(baseline, Options) -> "new finding"; true -> "finding" end)],
        [" in ", count(Modules, "module")],
        [[", ", integer_to_list(Own), " found only by stt"] || maps:get(dialyzer, Options, false)],
        [["; gave up on ", count(GivenUp, "function"), " (see --stats)"] || GivenUp > 0],
        [["; ", integer_to_list(length(Skipped)), " not checked"] || Skipped =/= []]
    ].

-spec count(non_neg_integer(), string()) -> iodata().
count(0, Noun) -> ["no ", Noun, $s];
count(Count, Noun) -> [integer_to_list(Count), $\s, Noun, [$s || Count > 1]].

-spec stats(map(), map()) -> [unicode:chardata()].
stats(#{stats := Stats, notices := Notices}, #{stats := true}) ->
    #{stages := Stages, costliest := Costliest, functions := Count} = Stats,
    [count(Count, "function")] ++
        [io_lib:format("~ts: ~.3f s", [Stage, Microseconds / 1.0e6]) || {Stage, Microseconds} <- Stages] ++
        [[function(Cost), " took ", count(Steps, "step")] || #{steps := Steps} = Cost <- Costliest] ++
        [gave_up(Notice) || Notice <- Notices];
stats(#{notices := Notices}, _) ->
    [gave_up(Notice) || #{is_bug := true} = Notice <- Notices].

-spec unchecked(stt_files:skipped()) -> unicode:chardata().
unchecked(#{file := File, reason := Reason}) -> [File, ": not checked: ", Reason].

-spec gave_up(map()) -> unicode:chardata().
gave_up(#{message := Message} = Notice) -> ["gave up on ", function(Notice), ": ", Message].

-spec function(map()) -> unicode:chardata().
function(#{module := M, function := F, arity := A}) -> [quoted(M), $:, quoted(F), $/, integer_to_list(A)].

-spec fail(term()) -> 2.
fail(Why) ->
    say(format_error(Why)),
    2.

-spec say(unicode:chardata()) -> ok.
say(Line) -> io:put_chars(standard_error, ["stt: ", stt_report:printable(Line), $\n]).

-spec format_error(term()) -> unicode:chardata().
format_error({Module, Why}) when Module =:= stt_options; Module =:= stt_baseline ->
    Module:format_error(Why);
format_error({incomplete, Skipped, _}) ->
    stt_report:printable(lists:join($\n, lists:map(fun unchecked/1, Skipped)));
format_error({unwritable, File, Why}) ->
    ["cannot write ", File, ": ", file:format_error(Why), "; name a file in a folder that you can write to"];
format_error({unknown_code, Code}) ->
    ["unknown code ", Code, stt_options:nearest(Code, stt_report:codes())];
format_error({unknown_app, Name, Known}) ->
    ["the project has no application ", Name, stt_options:nearest(Name, Known)];
format_error({no_function, Function, Arity}) ->
    io_lib:format("the module has no function ~tw/~w", [Function, Arity]);
format_error(no_paths) ->
    "nothing to check; name a file or a folder (see --help)";
format_error(not_unicode) ->
    "an argument is not valid UTF-8; rename the file";
format_error(Why) ->
    stt_run:format_error(Why).
