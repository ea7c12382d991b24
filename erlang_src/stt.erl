%% stt's public interface. Nothing here halts the VM, or loads or runs the code that it analyses.
-module(stt).

-export([check/0, check/1, check/2, print/0, print/1, print/2, why/2, format/1, format_error/1, type/3]).
-export([augment/2, augment/3]).
-export([init/1]).
-export_type([target/0, options/0, finding/0]).

-type target() :: module() | file:filename_all() | [module() | file:filename_all()].
-type options() :: map() | proplists:proplist().
-type step() :: #{file := binary(), line := non_neg_integer(), column := non_neg_integer(), message := binary(),
                  end_line => non_neg_integer(), end_column => non_neg_integer(), stale => true}.
-type finding() :: #{
    tool := binary(),
    code := binary(),
    file := binary(),
    line := non_neg_integer(),
    column := non_neg_integer(),
    end_line => non_neg_integer(),
    end_column => non_neg_integer(),
    module := binary(),
    function := binary(),
    arity := arity(),
    message := binary(),
    trace := [step()],
    reproducer => binary(),
    note => binary(),
    help => binary(),
    stale => true,
    level => warning,
    possible => true
}.

%% The project around the current folder.
-spec check() -> {ok, [finding()]} | {error, term()}.
check() -> findings([{project, "."}], #{}, configured).

-spec check(target()) -> {ok, [finding()]} | {error, term()}.
check(Target) -> check(Target, #{}).

%% If a part of the target could not be checked, the error is `{incomplete, Skipped, Findings}'. Warnings are
%% among the findings only with `warnings => true'.
-spec check(target(), options()) -> {ok, [finding()]} | {error, term()}.
check(Target, Options) -> findings(targets(Target), Options, configured).

%% Dialyzer's warnings, as `dialyzer:run/1' gives them, and stt's findings in one list that `format/1' takes.
-spec augment([tuple()], target()) -> {ok, [finding()]} | {error, term()}.
augment(Warnings, Target) -> augment(Warnings, Target, #{}).

-spec augment([tuple()], target(), options()) -> {ok, [finding()]} | {error, term()}.
augment(Warnings, Target, Options) -> findings(targets(Target), Options, fun(_) -> Warnings end).

-spec findings([stt_plan:target()], options(), stt_command:dialyzer()) -> {ok, [finding()]} | {error, term()}.
findings(Targets, Options, Dialyzer) ->
    try
        #{options := Wanted} = Plan = plan(Targets, must(stt_options:validate(Options))),
        ok = must(stt_output:check_files(Plan)),
        #{findings := Errors, skipped := Skipped} = Result = must(stt_command:execute(Plan, Dialyzer, #{})),
        ok = must(stt_output:write_files(Result, Wanted)),
        Stats = [Line || #{stats := true} <- [Wanted], Line <- stt_output:stats(Result, Wanted)],
        lists:foreach(fun(Line) -> stt_output:say(Line, console()) end, map_get(outdated, Result) ++ Stats),
        Findings = Errors ++ [Warning || #{warnings := true} <- [Wanted], Warning <- map_get(warnings, Result)]
            ++ maps:get(possible, Result, []),
        case {Skipped, stt_output:failing_ignores(Result, Wanted)} of
            {[], []} -> {ok, Findings};
            {[], Unused} -> {error, {unused_ignores, lists:map(fun unicode:characters_to_binary/1, Unused), Findings}};
            _ -> {error, {incomplete, Skipped, Findings}}
        end
    catch
        throw:{?MODULE, Why} -> {error, Why}
    end.

%% A call for findings writes the files that it names, and none that the project's configuration does.
-spec plan([stt_plan:target()], Given :: map()) -> stt_plan:plan().
plan(Targets, Given) ->
    ForText = [types, emit, why | [format || not is_map_key(output, Given)]],
    _ = [throw({?MODULE, {only_printed, Key}}) || Key <- ForText, maps:get(Key, Given, false) =/= false],
    #{options := Configured} = Plan = must(stt_command:prepare(Targets, Given)),
    Plan#{options := maps:merge(maps:without([output, write_baseline, types, emit], Configured), Given)}.

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, Why}) -> throw({?MODULE, Why}).

%% The project around the current folder.
-spec print() -> ok | error.
print() -> run([{project, "."}], #{}).

-spec print(target()) -> ok | error.
print(Target) -> print(Target, #{}).

%% Does what the command does with these options. Gives `ok' where its status is 0.
-spec print(target(), options()) -> ok | error.
print(Target, Options) -> run(targets(Target), Options).

%% Prints the values that reach this line, and what kept it from being reported.
-spec why(file:filename(), pos_integer()) -> ok | error.
why(File, Line) -> run([], #{why => {File, Line}}).

-spec run([stt_plan:target()], options()) -> ok | error.
run(Targets, Options) ->
    case stt_command:run(Targets, Options, configured, console()) of
        0 -> ok;
        _ -> error
    end.

-spec console() -> stt_output:console().
console() ->
    Summary = fun(#{findings := [], warnings := [], skipped := []}) -> io:put_chars("stt: no findings\n");
                 (_) -> ok
              end,
    #{terminals => [], print => fun io:put_chars/1, messages => standard_io, summary => Summary}.

-spec format(finding() | [finding()]) -> unicode:unicode_binary().
format(Finding) when is_map(Finding) -> format([Finding]);
format(Findings) ->
    Stats = #{modules => 0, functions => 0, given_up => 0},
    {Possible, Reported} = lists:partition(fun(Finding) -> is_map_key(possible, Finding) end, Findings),
    {Warnings, Errors} = lists:partition(fun stt_report:is_warning/1, Reported),
    stt_report:render(text, #{findings => Errors, warnings => Warnings, possible => Possible, skipped => [],
                              stats => Stats}).

-spec format_error(term()) -> string().
format_error(Reason) -> unicode:characters_to_list(stt_command:format_error(Reason)).

%% The function's success type as text.
-spec type(module() | file:filename_all(), atom(), arity()) -> {ok, unicode:unicode_binary()} | {error, term()}.
type(Module, Function, Arity) ->
    Name = atom_to_binary(Function),
    case stt_command:analyse([Module], #{types => true}, configured) of
        {ok, #{skipped := [_ | _] = Skipped}} ->
            {error, {incomplete, Skipped, []}};
        {ok, #{types := Types}} ->
            case [Text || #{function := F, arity := A, text := Text} <- Types, {F, A} =:= {Name, Arity}] of
                [Text | _] -> {ok, Text};
                [] -> {error, {no_function, Function, Arity}}
            end;
        {error, _} = Error ->
            Error
    end.

%% rebar3 calls this when it loads the plugin.
-spec init(State) -> {ok, State}.
init(State) -> stt_rebar:init(State).

-spec targets(term()) -> [term()].
targets([Char | _] = Path) when is_integer(Char) -> [Path];
targets(Targets) when is_list(Targets) -> Targets;
targets(Target) -> [Target].
