%% The one table of options, which the command line, the rebar3 provider, `rebar.config' and the shell all go by.
-module(stt_options).

-export([table/1, parse/1, with_color/1, from_text/2, validate/1, map_paths/2, chosen_apps/2, term/1, why/1, usage/0,
         nearest/2, format_error/1]).
-export_type([type/0]).

-type type() :: flag | path | revision | place | project | count | name | define | code | {one_of, [atom()]}
              | {many, type()}.
-type option() :: {Key :: atom(), Flag :: string(), type(), Help :: string()}.

-spec table(command | rebar3) -> [option()].
table(command) ->
    shared() ++
        [
            {plt, "--plt", path, "The PLT for --dialyzer, in place of the project's or Dialyzer's default"},
            {profile, "--profile", name, "The project's profile or mix environment; test takes in the tests"},
            {no_project, "--no-project", flag, "Read no project's configuration"}
        ];
table(rebar3) ->
    shared().

-spec shared() -> [option()].
shared() ->
    [
        {format, "--format", {one_of, [text, short, json, sarif, github]}, "The report's format (default: text)"},
        {output, "--output", path, "Write the report to this file"},
        {color, "--color", {one_of, [auto, always, never]}, "Colour in the text format"},
        {quiet, "--quiet", flag, "Print only findings and errors"},
        {warnings_as_errors, "--warnings-as-errors", flag, "Let warnings give status 1 too"},
        {no_warnings, "--no-warnings", flag, "Show only errors"},
        {possible, "--possible", flag, "Also list failures that may be meant; they never change the status"},
        {since, "--since", revision, "Report only findings that the merge base with this revision did not have"},
        {changed, "--changed", revision, "Report only findings that touch or rest on what changed since this revision"},
        {include_dirs, "-I", {many, path}, "Look for include files here"},
        {defines, "-D", {many, define}, "Define a macro"},
        {code_path, "-pa", {many, path}, "Follow calls into the beams here, without reporting on them"},
        {types, "--types", flag, "Print the inferred success types"},
        {emit, "--emit", {one_of, [lang, pmrs, carta, dot]}, "Print a stage of the analysis"},
        {dialyzer, "--dialyzer", flag, "Run Dialyzer too, and print one report"},
        {baseline, "--baseline", path, "Report only findings that are not in this file"},
        {write_baseline, "--write-baseline", path, "Accept the present findings by writing them to this file"},
        {apps, "--app", {many, name}, "Check only this application"},
        {exclude_apps, "--exclude-app", {many, name}, "Do not check this application"},
        {unknown_mods, "--unknown-mod", {many, name}, "Let this module, replaced at run time, take and give anything"},
        {deps_known, "--deps-known", flag, "All dependencies are on the path, so report calls of missing modules"},
        {exclude_mods, "--exclude-mod", {many, name}, "Do not check this module"},
        {exclude_paths, "--exclude-path", {many, path}, "Do not report on source files that match this glob"},
        {disable, "--disable", {many, code}, "Do not report findings with this code"},
        {fail_on_unused_ignores, "--fail-on-unused-ignores", flag, "Fail on a suppression that suppresses nothing"},
        {jobs, "--jobs", count, "Modules to analyse at once (default: one more than the cores)"},
        {cache_dir, "--cache-dir", path, "Keep results here between runs"},
        {no_cache, "--no-cache", flag, "Neither read nor write the cache"},
        {stats, "--stats", flag, "Print the time by stage, and what was given up on"}
    ].

-spec usage() -> iodata().
usage() ->
    [
        "Usage: stt [OPTIONS] [PATH...]\n       stt why FILE:LINE [OPTIONS] [PATH...]\n       stt explain CODE\n"
        "       stt lsp [OPTIONS]\n\n"
        "Reports code that is certain to fail. A PATH is a .erl, .beam or .stt file, an escript, or a folder.\n"
        "With no PATH, it checks the rebar3, erlang.mk, mix or Emakefile project around the current folder.\n\n",
        [io_lib:format("  ~-24s ~s~s~n", [[F, placeholder(T)], Help, choices(T)]) || {_, F, T, Help} <- table(command)],
        "  --help, --version\n\nStatus: 0 no errors, 1 errors, 2 something could not be checked.\n"
    ].

-spec placeholder(type()) -> string().
placeholder(flag) -> "";
placeholder({many, Type}) -> placeholder(Type);
placeholder({one_of, _}) -> " NAME";
placeholder(revision) -> " REV";
placeholder(count) -> " N";
placeholder(define) -> " NAME[=VALUE]";
placeholder(Type) -> " " ++ string:uppercase(atom_to_list(Type)).

-spec choices(type()) -> iodata().
choices({one_of, _} = Type) -> [": ", expected(Type)];
choices(_) -> "".

%% Command-line arguments, as options and paths.
-spec parse([string()]) -> {ok, map(), [string()]} | {error, term()}.
parse(Args) -> parse(with_color(Args), [], []).

%% `--color' alone means always.
-spec with_color([string()]) -> [string()].
with_color(["--color" | Rest]) when Rest =:= []; hd(Rest) =/= "auto", hd(Rest) =/= "always", hd(Rest) =/= "never" ->
    ["--color=always" | with_color(Rest)];
with_color([Arg | Rest]) when Arg =/= "--" ->
    [Arg | with_color(Rest)];
with_color(Paths) ->
    Paths.

-spec parse([string()], [{atom(), term()}], [string()]) -> {ok, map(), [string()]} | {error, term()}.
parse([], Given, Paths) ->
    case from_text(command, lists:reverse(Given)) of
        {ok, Options} -> {ok, Options, lists:reverse(Paths)};
        Error -> Error
    end;
parse(["--" | Rest], Given, Paths) ->
    parse([], Given, lists:reverse(Rest, Paths));
parse([[$-, _ | _] = Arg | Rest], Given, Paths) ->
    [Flag | Attached] =
        case Arg of
            [$-, Letter, Char | More] when Letter =:= $I; Letter =:= $D -> [[$-, Letter], [Char | More]];
            %% `string' would load Unicode's tables, which takes a tenth of a run that finds all in the cache.
            _ -> case lists:splitwith(fun(C) -> C =/= $= end, Arg) of {Name, [_ | Is]} -> [Name, Is]; _ -> [Arg] end
        end,
    case {lists:keyfind(Flag, 2, table(command)), Attached ++ Rest} of
        {false, _} -> failure({unknown, Flag, [Known || {_, Known, _, _} <- table(command)]});
        {{Key, _, flag, _}, _} when Attached =:= [] -> parse(Rest, [{Key, true} | Given], Paths);
        {{_, _, {many, Type}, _}, []} -> failure({no_value, Flag, Type});
        {{_, _, Type, _}, []} -> failure({no_value, Flag, Type});
        {{Key, _, _, _}, [Value | Later]} -> parse(Later, [{Key, Value} | Given], Paths)
    end;
parse([Path | Rest], Given, Paths) ->
    parse(Rest, Given, [Path | Paths]).

%% Options whose values are still text, and whose keys may be repeated.
-spec from_text(command | rebar3, [{atom(), term()}]) -> {ok, map()} | {error, term()}.
from_text(Table, Given) ->
    Entries = [
        case Type of
            %% As for erl, the last -pa comes first on the path.
            _ when Key =:= code_path -> {Key, Flag, Type, lists:reverse(Texts)};
            {many, Each} -> {Key, Flag, Type, [value(Each, Text) || Text <- Texts]};
            _ -> {Key, Flag, Type, value(Type, lists:last(Texts))}
        end
     || {Key, Flag, Type, _} <- table(Table), [_ | _] = Texts <- [proplists:get_all_values(Key, Given)]
    ],
    checked(Entries).

-spec value(type(), term()) -> term().
value(count, Text) ->
    case string:to_integer(Text) of
        {Count, ""} -> Count;
        _ -> Text
    end;
value(define, Text) ->
    case string:split(Text, "=") of
        [Name | _] when Name =:= ""; length(Name) > 255 -> Text;
        [Name] -> list_to_atom(Name);
        [Name, Value] -> hd([{list_to_atom(Name), Term} || {ok, Term} <- [term(Value)]] ++ [Text])
    end;
value(flag, Text) when Text =:= "true"; Text =:= "false" ->
    list_to_atom(Text);
value(Type, Text) when Type =:= flag; Type =:= path; Type =:= revision; length(Text) > 255 ->
    Text;
value(_, Text) ->
    list_to_atom(Text).

-spec term(string()) -> {ok, term()} | error.
term(Text) ->
    try
        {ok, Tokens, _} = erl_scan:string(Text ++ " ."),
        {ok, _} = erl_parse:parse_term(Tokens)
    catch
        error:_ -> error
    end.

%% Changes each path in valid options.
-spec map_paths(fun((string()) -> string()), map()) -> map().
map_paths(Change, Options) ->
    Each = fun(Key, Value) ->
        case lists:keyfind(Key, 1, table(command)) of
            {_, _, path, _} -> Change(Value);
            {_, _, {many, path}, _} -> lists:map(Change, Value);
            _ -> Value
        end
    end,
    maps:map(Each, Options).

%% Those of a project's applications that `apps' and `exclude_apps' leave.
-spec chosen_apps(Known :: [atom()], Options :: map()) -> {ok, [atom()]} | {error, term()}.
chosen_apps(Known, Options) ->
    case validate(maps:with([apps, exclude_apps], Options)) of
        {ok, Valid} ->
            {Wanted, Excluded} = {maps:get(apps, Valid, Known), maps:get(exclude_apps, Valid, [])},
            case lists:usort(Wanted ++ Excluded) -- Known of
                [] -> {ok, lists:usort(Wanted) -- Excluded};
                [App | _] -> {error, {unknown_app, atom_to_list(App), lists:map(fun atom_to_list/1, Known)}}
            end;
        Error ->
            Error
    end.

%% `why FILE:LINE' as the option `why', and the arguments after it.
-spec why([string()]) -> {ok, {file:filename(), pos_integer()}, [string()]} | {error, term()}.
why([Place | Rest]) ->
    case re:run(Place, "\\A(.+?):0*([1-9]\\d*)(?::\\d*)*\\z", [unicode, {capture, [1, 2], list}]) of
        {match, [File, Line]} -> {ok, {File, list_to_integer(Line)}, Rest};
        nomatch -> failure({bad_value, "why", place, Place})
    end;
why([]) ->
    failure({no_value, "why", place}).

%% Options as terms, from the shell or `rebar.config'.
-spec validate(term()) -> {ok, map()} | {error, term()}.
validate(Options) when is_map(Options) ->
    %% The integrations set the first three, and the fourth is the shell's.
    Table = [{why, "why", place, ""}, {optional_deps, "", {many, name}, ""}, {as_project, "", project, ""},
             {warnings, "", flag, ""} | table(command)],
    Known = [Key || {Key, _, _, _} <- Table],
    case maps:keys(maps:without(Known, Options)) of
        [] ->
            checked([{K, atom_to_list(K), T, map_get(K, Options)} || {K, _, T, _} <- Table, is_map_key(K, Options)]);
        [Key | _] ->
            failure({unknown, lists:flatten(io_lib:format("~tp", [Key])), lists:map(fun atom_to_list/1, Known)})
    end;
validate(Options) ->
    try maps:from_list(lists:reverse(proplists:unfold(Options))) of
        Map -> validate(Map)
    catch
        error:_ -> failure({not_options, Options})
    end.

-spec checked([{atom(), string(), type(), term()}]) -> {ok, map()} | {error, term()}.
checked(Entries) ->
    case [{bad_value, Name, Wanted, Bad} || {_, Name, Type, Value} <- Entries, {Wanted, Bad} <- misfits(Type, Value)] of
        [] -> {ok, maps:from_list([{Key, Value} || {Key, _, _, Value} <- Entries])};
        [Why | _] -> failure(Why)
    end.

-spec misfits(type(), term()) -> [{type(), term()}].
misfits({many, Type}, Values) when length(Values) >= 0, Values =:= [] orelse not is_integer(hd(Values)) ->
    lists:append([misfits(Type, Value) || Value <- Values]);
misfits(Type, Value) ->
    [{Type, Value} || not fits(Type, Value)].

-spec fits(type(), term()) -> boolean().
fits(flag, Value) -> is_boolean(Value);
fits(place, {File, Line}) -> fits(path, File) andalso is_integer(Line) andalso Line > 0 andalso Line < 1 bsl 32;
fits(project, {Root, Flags}) -> fits(path, Root) andalso is_map(Flags);
fits(Type, _) when Type =:= place; Type =:= project -> false;
fits(Type, Value) when Type =:= path; Type =:= revision -> Value =/= [] andalso io_lib:char_list(Value);
fits(count, Value) -> is_integer(Value) andalso Value > 0 andalso Value =< 1024;
fits(define, {Name, _}) -> is_atom(Name);
fits(code, Value) -> is_atom(Value) andalso lists:member(atom_to_list(Value), stt_report:codes());
fits({one_of, Choices}, Value) -> lists:member(Value, Choices);
fits({many, _}, _) -> false;
fits(_, Value) -> is_atom(Value).

-spec failure(term()) -> {error, {?MODULE, term()}}.
failure(Why) -> {error, {?MODULE, Why}}.

-spec format_error(term()) -> unicode:chardata().
format_error({unknown, Name, Known}) ->
    ["unknown option ", Name, case nearest(Name, Known) of "" -> "; stt --help lists the options"; Hint -> Hint end];
format_error({no_value, Flag, Type}) ->
    [Flag, " needs ", expected(Type)];
format_error({bad_value, Name, code, Value}) when is_atom(Value) ->
    [Name, ": unknown code ", atom_to_list(Value), nearest(atom_to_list(Value), stt_report:codes())];
format_error({bad_value, Name, Type, Value}) ->
    io_lib:format("~s needs ~s, not ~0tp", [Name, expected(Type), Value]);
format_error({not_options, Term}) ->
    io_lib:format("options are a map or a list of {Key, Value}, not ~0tp", [Term]).

-spec expected(type()) -> iodata().
expected(flag) -> "true or false";
expected(path) -> "a path";
expected(revision) -> "a git revision";
expected(place) -> "a place, FILE:LINE";
expected(project) -> "a folder and its options";
expected(count) -> "a number from 1 to 1024";
expected(name) -> "a name";
expected(code) -> "a finding code";
expected(define) -> "NAME or NAME=VALUE, where VALUE is an Erlang term";
expected({one_of, Choices}) -> ["one of " | lists:join(", ", [atom_to_list(Choice) || Choice <- Choices])];
expected({many, Type}) -> ["a list, each element ", expected(Type)].

%% The end of a message that suggests a known word: one that this is the start of, or a slip of the finger away from.
-spec nearest(string(), [string()]) -> unicode:chardata().
nearest(Word, Known) ->
    Bare = fun(Text) -> string:lowercase(string:trim(Text, leading, "-")) end,
    Typed = Bare(Word),
    Near = [{Distance, Other} || Other <- Known, Distance <- [distance(Typed, Bare(Other))],
                                 Distance =< min(2, length(Typed) div 3)
                                     orelse length(Typed) > 3 andalso lists:prefix(Typed, Bare(Other))
                                     orelse Distance =:= 2 andalso lists:sort(Typed) =:= lists:sort(Bare(Other))],
    case lists:sort(Near) of
        [{_, Best} | _] -> ["; did you mean ", Best, "?"];
        [] -> ""
    end.

%% Levenshtein's, a row at a time.
-spec distance(string(), string()) -> non_neg_integer().
distance(A, B) ->
    Next = fun(Char, [First | _] = Above) -> row(Char, B, Above, First + 1) end,
    lists:last(lists:foldl(Next, lists:seq(0, length(B)), A)).

-spec row(char(), string(), [non_neg_integer()], non_neg_integer()) -> [non_neg_integer()].
row(_, [], _, Left) -> [Left];
row(Char, [Other | Rest], [Diagonal | [Up | _] = Above], Left) ->
    [Left | row(Char, Rest, Above, lists:min([Left + 1, Up + 1, Diagonal + min(1, abs(Char - Other))]))].
