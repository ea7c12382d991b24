%% The one table of options, which the command line, the rebar3 provider, `rebar.config' and the shell all go by.
-module(stt_options).

-export([table/1, parse/1, from_text/2, validate/1, usage/0, nearest/2, format_error/1]).
-export_type([type/0]).

-type type() :: flag | path | count | name | define | code | {one_of, [atom()]} | {many, type()}.
-type option() :: {Key :: atom(), Flag :: string(), type(), Help :: string()}.

-spec table(command | rebar3) -> [option()].
table(command) ->
    shared() ++ [{plt, "--plt", path, "The PLT for --dialyzer, in place of Dialyzer's default"}];
table(rebar3) ->
    shared() ++
        [
            {apps, "--app", {many, name}, "Check only this application"},
            {exclude_apps, "--exclude-app", {many, name}, "Do not check this application"}
        ].

-spec shared() -> [option()].
shared() ->
    [
        {format, "--format", {one_of, [text, short, json, sarif, github]}, "The report's format (default: text)"},
        {output, "--output", path, "Write the report to this file"},
        {include_dirs, "-I", {many, path}, "Look for include files here"},
        {defines, "-D", {many, define}, "Define a macro"},
        {code_path, "-pa", {many, path}, "Follow calls into the beams here, without reporting on them"},
        {types, "--types", flag, "Print the inferred success types"},
        {emit, "--emit", {one_of, [lang, pmrs, carta, dot]}, "Print a stage of the analysis"},
        {dialyzer, "--dialyzer", flag, "Run Dialyzer too, and print one report"},
        {baseline, "--baseline", path, "Report only findings that are not in this file"},
        {write_baseline, "--write-baseline", path, "Accept the present findings by writing them to this file"},
        {exclude_mods, "--exclude-mod", {many, name}, "Do not check this module"},
        {exclude_paths, "--exclude-path", {many, path}, "Do not report on source files that match this glob"},
        {disable, "--disable", {many, code}, "Do not report findings with this code"},
        {jobs, "--jobs", count, "Modules to analyse at once (default: one for each core)"},
        {cache_dir, "--cache-dir", path, "Keep results here between runs"},
        {no_cache, "--no-cache", flag, "Neither read nor write the cache"},
        {stats, "--stats", flag, "Print the time by stage, and what was given up on"}
    ].

-spec usage() -> iodata().
usage() ->
    [
        "Usage: stt [OPTIONS] PATH...\n       stt explain CODE\n\n"
        "Reports code that is certain to fail. A PATH is a .erl, .beam or .stt file, or a folder.\n\n",
        [io_lib:format("  ~-24s ~s~s~n", [[F, placeholder(T)], Help, choices(T)]) || {_, F, T, Help} <- table(command)],
        "  --help, --version\n\nStatus: 0 no findings, 1 findings, 2 something could not be checked.\n"
    ].

-spec placeholder(type()) -> string().
placeholder(flag) -> "";
placeholder({many, Type}) -> placeholder(Type);
placeholder({one_of, _}) -> " NAME";
placeholder(count) -> " N";
placeholder(define) -> " NAME[=VALUE]";
placeholder(Type) -> " " ++ string:uppercase(atom_to_list(Type)).

-spec choices(type()) -> iodata().
choices({one_of, _} = Type) -> [": ", expected(Type)];
choices(_) -> "".

%% Command-line arguments, as options and paths.
-spec parse([string()]) -> {ok, map(), [string()]} | {error, term()}.
parse(Args) -> parse(Args, [], []).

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
            _ -> string:split(Arg, "=")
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
    try
        case string:split(Text, "=") of
            [[_ | _] = Name] ->
                list_to_atom(Name);
            [[_ | _] = Name, Value] ->
                {ok, Tokens, _} = erl_scan:string(Value ++ " ."),
                {ok, Term} = erl_parse:parse_term(Tokens),
                {list_to_atom(Name), Term}
        end
    catch
        error:_ -> Text
    end;
value(Type, Text) when Type =:= flag; Type =:= path; length(Text) > 255 ->
    Text;
value(_, Text) ->
    list_to_atom(Text).

%% Options as terms, from the shell or `rebar.config'.
-spec validate(term()) -> {ok, map()} | {error, term()}.
validate(Options) when is_map(Options) ->
    Table = lists:ukeysort(1, table(command) ++ table(rebar3)),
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
fits(path, Value) -> Value =/= [] andalso io_lib:char_list(Value);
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
    ["unknown option ", Name, nearest(Name, Known)];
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
expected(count) -> "a number from 1 to 1024";
expected(name) -> "a name";
expected(code) -> "a finding code";
expected(define) -> "NAME or NAME=VALUE, where VALUE is an Erlang term";
expected({one_of, Choices}) -> ["one of " | lists:join(", ", [atom_to_list(Choice) || Choice <- Choices])];
expected({many, Type}) -> ["a list, each element ", expected(Type)].

%% The end of a message that suggests the known word nearest to this one.
-spec nearest(string(), [string()]) -> unicode:chardata().
nearest(Word, Known) ->
    case lists:sort([{distance(Word, Other), Other} || Other <- Known]) of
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
