%% A run's result as the user gets it: the report, the lines about the run, and the exit status.
-module(stt_output).

-export([type/1, check_files/1, report/3, write_files/2, failing_ignores/2, stats/2, say/2, unchecked/1]).
-export_type([console/0]).

%% Which streams are terminals, how to write to standard output, and where other lines go if not to standard error.
%% `summary' words the last line in place of the usual count.
-type console() :: #{terminals := [output | error], print := fun((binary()) -> ok | {error, atom()}),
                     messages => io:device(), summary => fun((Result :: map()) -> ok)}.

%% Refuses a run that would overwrite something of the user's.
-spec check_files(stt_plan:plan()) -> {ok, ok} | {error, term()}.
check_files(#{options := Options, targets := Targets}) ->
    Check = fun(File, Kind) ->
        case lists:member(stt_path:absolute(File), [stt_path:absolute(Path) || Path <- Targets, is_list(Path)]) of
            true -> {error, {stt_output_file, {foreign, File, Kind}}};
            false -> stt_output_file:check(File, Kind)
        end
    end,
    hd([Error || {Key, Kind} <- [{write_baseline, baseline}, {output, report}], #{Key := File} <- [Options],
                 {error, _} = Error <- [Check(File, Kind)]] ++ [{ok, ok}]).

-spec report(Result :: map(), Options :: map(), console()) -> {ok, 0..2} | {error, term()}.
report(#{skipped := Skipped, outdated := Outdated} = Result, Options, Console) ->
    Say = fun(Lines) -> lists:foreach(fun(Line) -> say(Line, Console) end, Lines) end,
    Delivered = deliver(Result, Options, Console),
    Say(lists:map(fun unchecked/1, Skipped) ++ Outdated),
    case Delivered of
        {ok, ok} ->
            Failing = failing_ignores(Result, Options),
            case Options of
                #{quiet := true} ->
                    Say(Failing ++ stats(Result, Options));
                _ ->
                    Say(map_get(remarks, Result) ++ stats(Result, Options)),
                    conclude(Result, Options, Console)
            end,
            {ok, status(Result, Options, Failing)};
        {error, _} = Error ->
            Error
    end.

-spec failing_ignores(Result :: map(), Options :: map()) -> [unicode:chardata()].
failing_ignores(#{unused_ignores := Unused}, #{fail_on_unused_ignores := true}) -> Unused;
failing_ignores(_, _) -> [].

-spec status(map(), map(), FailingIgnores :: [unicode:chardata()]) -> 0..2.
status(#{skipped := [_ | _]}, _, _) -> 2;
status(#{task := check, findings := [_ | _]}, Options, _) when not is_map_key(write_baseline, Options) -> 1;
status(#{task := check, warnings := [_ | _]}, #{warnings_as_errors := true} = Options, _)
  when not is_map_key(write_baseline, Options) -> 1;
status(_, _, Failing) -> min(1, length(Failing)).

%% Only what goes to a file.
-spec write_files(Result :: map(), Options :: map()) -> {ok, ok} | {error, term()}.
write_files(Result, Options) when is_map_key(output, Options); is_map_key(write_baseline, Options) ->
    deliver(Result, Options, #{terminals => [], print => fun(_) -> ok end});
write_files(_, _) ->
    {ok, ok}.

-spec deliver(map(), map(), console()) -> {ok, ok} | {error, term()}.
deliver(#{baseline := Text}, #{write_baseline := File}, _) ->
    stt_output_file:write(File, Text);
deliver(Result, #{output := File} = Options, _) ->
    stt_output_file:write(File, text(Result, Options, []));
deliver(Result, Options, #{print := Print, terminals := Terminals}) ->
    case Print(unicode:characters_to_binary(text(Result, Options, Terminals))) of
        ok -> {ok, ok};
        {error, Why} -> {error, {stt_output_file, {unwritable, "the standard output", Why}}}
    end.

-spec text(map(), map(), Terminals :: [output | error]) -> unicode:chardata().
text(#{task := types, types := Types}, _, _) ->
    %% Elixir's compiler adds `__info__/1' to every module.
    [[type(Type), $\n] || #{function := Function} = Type <- Types, Function =/= <<"__info__">>];
text(#{task := check} = Result, Options, Terminals) ->
    case {maps:get(format, Options, text), is_colored(maps:get(color, Options, auto), Terminals)} of
        {text, true} -> stt_report:render(colored_text, Result);
        {Format, _} when Format =:= github; Format =:= sarif -> stt_report:render(Format, from_repository(Result));
        {Format, _} -> stt_report:render(Format, Result)
    end;
%% A beam knows its source by an absolute path.
text(#{task := {why, _, _}, emitted := Text}, _, _) ->
    re:replace(Text, ["(?<!\\S)\\Q", stt_path:real("."), "/\\E"], "", [global, unicode]);
text(#{emitted := Text}, _, _) ->
    Text.

-spec is_colored(auto | always | never, [output | error]) -> boolean().
is_colored(auto, Terminals) ->
    lists:member(output, Terminals) andalso os:getenv("NO_COLOR", "") =:= "" andalso os:getenv("TERM") =/= "dumb";
is_colored(Choice, _) ->
    Choice =:= always.

%% GitHub counts paths from the top of the repository, also for a project in a folder of it.
-spec from_repository(map()) -> map().
from_repository(Result) ->
    Top = stt_git:top(stt_path:real(".")),
    Move = fun(#{file := File} = Place) ->
        Place#{file := unicode:characters_to_binary(stt_path:relative(stt_path:absolute(File), Top))}
    end,
    Moved = fun(_, Findings) -> [stt_report:map_places(Move, Finding) || Finding <- Findings] end,
    maps:merge(Result, maps:map(Moved, maps:with([findings, warnings, possible], Result))).

-spec type(SuccessType :: map()) -> unicode:chardata().
type(#{module := Module, function := Function, text := Text}) -> [name(Module, Function), Text].

-spec name(Module :: binary(), Function :: binary()) -> unicode:chardata().
name(<<"Elixir.", _/binary>> = Module, Function) -> stt_elixir:function_name(Module, Function);
name(Module, Function) -> [quoted(Module), $:, quoted(Function)].

-spec quoted(binary()) -> unicode:chardata().
quoted(Name) ->
    case re:run(Name, "\\A[a-z][a-zA-Z0-9_@]*\\z") of
        nomatch -> io_lib:write_string(unicode:characters_to_list(Name), $');
        _ -> Name
    end.

-spec conclude(map(), map(), console()) -> ok.
conclude(#{task := check} = Result, Options, #{summary := Summary}) when not is_map_key(write_baseline, Options) ->
    lists:foreach(Summary, [Result || lists:member(maps:get(format, Options, text), [text, short])]);
conclude(#{task := check} = Result, Options, Console) ->
    say(summary(Result, Options), Console);
conclude(_, _, _) ->
    ok.

-spec summary(map(), map()) -> unicode:chardata().
summary(Result, #{write_baseline := File}) ->
    ["wrote ", counts(Result, ""), " to ", File];
summary(#{findings := [], stats := #{modules := 0}}, _) ->
    "no module was checked";
summary(#{findings := Errors, warnings := Warnings, skipped := Skipped, stats := Stats} = Result, Options) ->
    #{modules := Modules, given_up := GivenUp} = Stats,
    Own = length([Finding || #{tool := <<"stt">>} = Finding <- Errors ++ Warnings]),
    [
        counts(Result, if is_map_key(baseline, Options); is_map_key(since, Options) -> "new "; true -> "" end),
        [" in ", count(Modules, "module")],
        [[", ", integer_to_list(Own), " found only by stt"] || is_map_key(dialyzer, Result)],
        [["; ", integer_to_list(length(Possible)), " possible"] || #{possible := Possible} <- [Result]],
        [["; only what rests on a change since ", Revision, " is shown"] || #{changed := Revision} <- [Options]],
        [["; gave up on ", count(GivenUp, "function"), " (see --stats)"] || GivenUp > 0],
        [["; ", integer_to_list(length(Skipped)), " not checked"] || Skipped =/= []]
    ].

-spec counts(Result :: map(), Adjective :: string()) -> iodata().
counts(#{findings := Errors, warnings := []}, Adjective) ->
    count(length(Errors), Adjective ++ "finding");
counts(#{findings := Errors, warnings := Warnings}, Adjective) ->
    [count(length(Errors), Adjective ++ "error"), " and ", count(length(Warnings), Adjective ++ "warning")].

-spec count(non_neg_integer(), string()) -> iodata().
count(0, Noun) -> ["no ", Noun, $s];
count(Count, Noun) -> [integer_to_list(Count), $\s, Noun, [$s || Count > 1]].

%% Without the option `stats', only faults of stt itself.
-spec stats(Result :: map(), Options :: map()) -> [unicode:chardata()].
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
function(#{module := M, function := F, arity := A}) -> [name(M, F), $/, integer_to_list(A)].

-spec say(unicode:chardata(), #{messages => io:device(), _ => _}) -> ok.
say(Line, Console) ->
    io:put_chars(maps:get(messages, Console, standard_error), ["stt: ", stt_report:printable(Line), $\n]).
