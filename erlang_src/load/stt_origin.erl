%% Where a beam's source and headers are now. The project may have moved, and `deterministic' records no folders.
-module(stt_origin).

-export([source/2, headers/2]).

%% From `_build/PROFILE/lib/APP/ebin' up to the project's root.
-define(LEVELS, 6).

%% The recorded path if nothing is found. The answer holds until one of the paths that were tried changes.
-spec source(Beam :: file:filename(), Recorded :: file:filename()) -> {file:filename(), Tried :: [file:filename()]}.
source(Beam, Recorded) ->
    [Ebin | _] = Above = lists:sublist(stt_path:ancestors(filename:dirname(stt_path:absolute(Beam))), ?LEVELS),
    {App, Name} = {filename:dirname(Ebin), filename:basename(Recorded)},
    {Source, Tried} = first(Recorded, [
        fun() -> [Recorded || Recorded =/= Name] end,
        fun() -> [filename:join([App, "src", Name]), filename:join(Ebin, Name)] end,
        fun() -> [inside(Top, End) || End <- tails(filename:split(Recorded)), Top <- Above] end,
        fun() -> [Path || Recorded =:= Name, is_of_app(Ebin), Path <- below(App, ["src"], Name)] end
    ], []),
    Listed = [Folder || Recorded =:= Name, Path <- Tried, Folder <- [filename:dirname(Path)], Folder =/= Ebin],
    {Source, Listed ++ Tried}.

%% The ends of a path that hold a folder and the name, longest first.
-spec tails([string()]) -> [file:filename()].
tails([_ | [_, _ | _] = Tail]) -> [filename:join(Tail) | tails(Tail)];
tails(_) -> [].

%% Both are in normal form already, which `filename:join/2' would spend most of the search on.
-spec inside(Folder :: file:filename(), file:filename()) -> file:filename().
inside("/", Path) -> [$/ | Path];
inside(Folder, Path) -> Folder ++ [$/ | Path].

%% The forms with a path for each header that has only a name, and the headers.
-spec headers([tuple()], stt_translate:paths()) -> {[tuple()], [file:filename()]}.
headers([{attribute, _, file, {Compiled, _}} | _] = Forms, #{source := Source}) ->
    Folder = filename:dirname(stt_path:absolute(Source)),
    Apps = lists:sublist([filename:dirname(Top) || Top <- stt_path:ancestors(Folder), is_of_app(Top),
                                                   filelib:is_regular(Source, prim_file)], 1),
    %% A relative path starts at the folder that the compiler ran in.
    Start = lists:foldl(fun(_, Below) -> filename:dirname(Below) end, Folder, tl(filename:split(Compiled))),
    Locate = fun(Path) ->
        Searches = [fun() -> [filename:absname(Path, Start)] end,
                    fun() -> [Found || is_bare(Path), App <- Apps, Found <- below(App, ["include", "src"], Path)] end],
        element(1, first(Path, Searches, []))
    end,
    Named = lists:usort([Path || {attribute, _, file, {Path, _}} <- Forms, Path =/= Compiled]),
    Headers = maps:from_list([{Path, Locate(Path)} || Path <- Named, io_lib:char_list(Path)]),
    {[case Form of
          {attribute, Anno, file, {Path, Line}} when is_map_key(Path, Headers) ->
              {attribute, Anno, file, {case is_bare(Path) of true -> map_get(Path, Headers); false -> Path end, Line}};
          _ ->
              Form
      end || Form <- Forms],
     maps:values(Headers)};
headers(Forms, _) ->
    {Forms, []}.

%% Whether this is one of the usual folders at the top of an application.
-spec is_of_app(file:filename()) -> boolean().
is_of_app(Folder) ->
    lists:member(filename:basename(Folder), ["src", "test", "ebin"]) andalso filename:dirname(Folder) =/= "/usr".

-spec is_bare(file:filename()) -> boolean().
is_bare(Path) -> filename:basename(Path) =:= Path.

-spec below(file:filename(), Folders :: [string()], Name :: string()) -> [file:filename()].
below(App, Folders, Name) ->
    [filename:join(Inner, Name) || Folder <- Folders, Inner <- stt_files:folders(filename:join(App, Folder))].

%% The first file that exists. Each search is made only if those before it found nothing.
-spec first(Default :: file:filename(), [fun(() -> Paths)], Tried :: Paths) -> {file:filename(), Tried :: Paths}
    when Paths :: [file:filename()].
first(Default, [], Tried) ->
    {Default, Tried};
first(Default, [Search | Searches], Tried) ->
    Paths = Search(),
    case lists:splitwith(fun(Path) -> not filelib:is_regular(Path, prim_file) end, Paths) of
        {_, []} -> first(Default, Searches, Paths ++ Tried);
        {Missing, [Path | _]} -> {Path, [Path | Missing ++ Tried]}
    end.
