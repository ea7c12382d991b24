%% A source file to its forms, with includes and macros expanded.
%%
%% OTP's preprocessor reads only the disk. What is not there is laid out for it in a temporary folder, the shadow:
%% unsaved text, the parser of a grammar, the module of an escript, and a link for each application whose folder has
%% another name.
-module(stt_preprocess).

-export([forms/3, source/1, files/1, inputs/3, remove_shadows/0]).

-import(stt_load_file, [contents/2, unsaved/2, extend_code_path/1, refuse/1]).

%% The name is captured if it is one string, without a variable of the environment.
-define(INCLUDE, "-\\s*include(?:_lib)?\\s*\\((?:\\s*\"([^\"$\\\\]+)\"\\s*\\))?").

-type parsed() :: {[tuple()], Features :: [atom()]}.

-spec forms(file:filename(), stt_builds:build(), map()) -> parsed().
forms(File, #{erl_opts := ErlOpts, apps := Apps}, Options) ->
    Settings = settings(File, contents(File, Options), ErlOpts),
    Read = fun(Links, Headers) ->
        case filename:extension(File) =:= ".erl" andalso {unsaved(File, Options), Links, Headers} of
            {error, [], []} -> parse(File, Settings);
            _ -> with_shadow(fun(Shadow) -> shadowed(Shadow, File, Links, Headers, Settings, Options) end)
        end
    end,
    {FirstForms, _} = First = Read([], []),
    {Links, {Forms, _} = Parsed} =
        case [Path || {error, {_, epp, {include, lib, Path}}} <- FirstForms] of
            [] -> {[], First};
            _ -> extend_code_path(Options), {Apps, Read(Apps, [])}
        end,
    Headers = files(Forms) -- [File],
    case lists:all(fun(Header) -> unsaved(Header, Options) =:= error end, Headers) of
        true -> Parsed;
        false -> Read(Links, lists:filter(fun filelib:is_regular/1, Headers))
    end.

%% The file that the forms are said to come from. For a grammar, it is the one that would be generated.
-spec source(file:filename()) -> file:filename().
source(File) ->
    case is_grammar(File) of true -> filename:rootname(File) ++ ".erl"; false -> File end.

-spec is_grammar(file:filename()) -> boolean().
is_grammar(File) -> lists:member(filename:extension(File), [".yrl", ".xrl"]).

%% The source and its headers.
-spec files([tuple()]) -> [file:filename()].
files(Forms) -> lists:usort([Path || {attribute, _, file, {Path, _}} <- Forms]).

%% The files that the forms were read from, and each place where a new header would take over from one of them.
-spec inputs(file:filename(), [tuple()], ErlOpts :: [term()]) -> [file:filename()] | unknown.
inputs(File, Forms, ErlOpts) ->
    Files = lists:usort([File | files(Forms)]),
    Texts = stt_nif:read_files(lists:map(fun stt_path:native/1, Files)),
    Named = [{filename:dirname(Includer), stt_load_file:characters(Name)}
             || {Includer, <<Text/binary>>} <- lists:zip(Files, Texts),
                {match, Matches} <- [re:run(Text, ?INCLUDE, [global, {capture, [1], binary}])], [Name] <- Matches],
    case lists:keymember("", 2, Named) of
        true -> unknown;
        false -> Files ++ [filename:join(Folder, Name)
                           || {Beside, Name} <- Named, Folder <- [Beside | folders(File, ErlOpts)]]
    end.

%% Those that headers are looked for in.
-spec folders(file:filename(), ErlOpts :: [term()]) -> [file:filename()].
folders(File, ErlOpts) ->
    Folder = filename:dirname(File),
    [Folder, "." | [Dir || {i, Dir} <- ErlOpts]] ++ [filename:join([Folder, "..", "include"])].

-spec settings(file:filename(), binary(), [term()]) -> [tuple()].
settings(File, Text, ErlOpts) ->
    _ = unicode:bom_to_encoding(Text) =:= {latin1, 0}
        orelse refuse("it starts with a byte-order mark, which erlc refuses too; save it as UTF-8 without one"),
    Macros = lists:ukeysort(1, lists:flatmap(fun macro/1, ErlOpts)),
    [{includes, folders(File, ErlOpts)}, {macros, Macros}, {location, {1, 1}}
     | features([Option || {feature, _, _} = Option <- ErlOpts], Text)].

-spec macro(term()) -> [{atom(), term()}].
macro({d, Name}) -> [{Name, true}];
macro({d, Name, Value}) -> [{Name, Value}];
macro(_) -> [].

-spec features([tuple()], Text :: binary()) -> [tuple()].
features([], Text) ->
    [{features, [maybe_expr]} || binary:match(Text, <<"maybe_expr">>) =/= nomatch];
features(Switches, _) ->
    case erl_features:keyword_fun(Switches, fun erl_scan:f_reserved_word/1) of
        {ok, {Features, IsReserved}} -> [{features, Features}, {reserved_word_fun, IsReserved}];
        {error, {Module, Why}} -> refuse([Module:format_error(Why), "; run stt with the OTP that builds it"])
    end.

-spec parse(file:filename(), [tuple()]) -> parsed().
parse(File, Settings) ->
    case epp:parse_file(File, [extra | Settings]) of
        {ok, Forms, Extra} -> {Forms, proplists:get_value(features, Extra, [])};
        {error, Why} -> refuse([epp:format_error(Why), "; check the -D options"])
    end.

%% A file's copy is at its absolute path below `Shadow/files', so that relative includes lead from copy to copy.
-spec shadowed(file:filename(), file:filename(), [{atom(), file:filename()}], [file:filename()], [tuple()], map()) ->
    parsed().
shadowed(Shadow, File, Apps, Headers, [{includes, Includes} | Settings], Options) ->
    {Files, Libs} = {filename:join(Shadow, "files"), filename:join(Shadow, "lib")},
    Copy = fun(Path) -> Files ++ stt_path:absolute(Path) end,
    Links = [{filename:join(Libs, Name), Folder} || {Name, Folder} <- Apps],
    _ = [{filelib:ensure_dir(Link), file:make_symlink(Folder, Link)} || {Link, Folder} <- Links],
    _ = [{ok, ok} = {filelib:ensure_dir(Copy(Path)), file:write_file(Copy(Path), contents(Path, Options))}
         || Path <- [File | Headers]],
    Source = source(File),
    generate(filename:extension(File), Copy(File), Copy(Source)),
    IsScript = not is_grammar(File) andalso filename:extension(File) =/= ".erl",
    _ = [ok = file:write_file(Copy(File), stt_escript:as_module(File, contents(File, Options))) || IsScript],
    Search = lists:map(Copy, Includes ++ [filename:dirname(Folder) || {_, Folder} <- Apps]) ++ Includes ++ [Libs],
    {Forms, Features} = parse(Copy(Source), [{includes, Search}, {source_name, Source} | Settings]),
    Origins = [{Copy(Source), Source}, {Files, "/"} | Links],
    {[case Form of
          {attribute, Anno, file, {Path, Line}} -> {attribute, Anno, file, {origin(Path, Origins), Line}};
          _ -> Form
      end || Form <- if IsScript -> stt_escript:with_main(Forms); true -> Forms end],
     Features}.

-spec origin(file:filename(), [{InShadow :: file:filename(), file:filename()}]) -> file:filename().
origin(Path, []) ->
    Path;
origin(Path, [{Path, Origin} | _]) ->
    Origin;
origin(Path, [{InShadow, Origin} | Rest]) ->
    case stt_path:is_within(Path, InShadow) of
        true -> filename:join(Origin, stt_path:relative(Path, InShadow));
        false -> origin(Path, Rest)
    end.

-spec generate(Extension :: string(), Grammar :: file:filename(), Source :: file:filename()) -> ok.
generate(Extension, _, _) when Extension =/= ".yrl", Extension =/= ".xrl" ->
    ok;
generate(Extension, Grammar, Source) ->
    {Tool, Output} = case Extension of ".yrl" -> {yecc, parserfile}; ".xrl" -> {leex, scannerfile} end,
    case Tool:file(Grammar, [{Output, Source}, {report, false}, {return_errors, true}]) of
        {error, [{_, [{_, Module, Why} | _]} | _], _} -> refuse([Module:format_error(Why), "; correct the grammar"]);
        _ -> ok
    end.

%% A process of its own removes the folder, since this one may be killed.
-spec with_shadow(fun((file:filename()) -> Result)) -> Result.
with_shadow(Work) ->
    Shadow = lists:concat([shadow_prefix(), erlang:unique_integer([positive]), "-", os:system_time()]),
    _ = file:make_dir(Shadow) =:= ok orelse refuse(["stt cannot make the folder ", Shadow, "; set TMPDIR"]),
    _ = file:change_mode(Shadow, 8#700),
    Worker = self(),
    {Cleaner, Monitor} = spawn_monitor(fun() ->
        monitor(process, Worker),
        receive _ -> file:del_dir_r(Shadow) end
    end),
    try
        Work(Shadow)
    after
        Cleaner ! done,
        receive {'DOWN', Monitor, _, _, _} -> ok end
    end.

%% For a VM that is about to halt in the middle of a run.
-spec remove_shadows() -> ok.
remove_shadows() ->
    Folder = filename:dirname(shadow_prefix()),
    Names = filelib:wildcard(filename:basename(shadow_prefix()) ++ "*", Folder),
    lists:foreach(fun(Name) -> file:del_dir_r(filename:join(Folder, Name)) end, Names).

-spec shadow_prefix() -> file:filename().
shadow_prefix() -> stt_path:absolute(filename:join(os:getenv("TMPDIR", "/tmp"), "stt-" ++ os:getpid() ++ "-")).
