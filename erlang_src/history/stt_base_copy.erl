%% An earlier commit, laid out in a folder of its own. Nothing is built there, so the work tree lends it what git does
%% not hold: dependencies, submodules, parse transforms and generated code.
-module(stt_base_copy).

-export([make/2, counterpart/3]).

-include_lib("kernel/include/file.hrl").

%% A project may have these without ignoring them.
-define(BUILT, ["_build", "_checkouts", "deps"]).

-record(copy, {top :: file:filename(), folder :: file:filename(), ebins :: [file:filename()],
               changed :: #{file:filename() => []}}).

-spec make(stt_base_run:request(), Folder :: file:filename()) -> ok.
make(#{hash := Hash, top := Top, roots := Roots, ebins := Ebins}, Folder) ->
    ok = file:make_dir(Folder),
    {Files, Submodules} = stt_git:check_out(Hash, Folder, Top),
    Changed = stt_git:changed(Hash, work_tree, Top),
    Copy = #copy{top = Top, folder = Folder, ebins = Ebins, changed = maps:from_keys(Changed, [])},
    IsBuiltAlike = not lists:any(fun stt_mentions:is_setting/1, Changed),
    _ = [keep_time(filename:join(Top, Name), Copy) || IsBuiltAlike, Name <- Files],
    _ = [file:del_dir(filename:join(Folder, Name)) || Name <- Submodules],
    Lent = [filename:join(Top, Name) || Name <- Submodules ++ stt_git:ignored(Top)]
        ++ [filename:join(Root, Name) || Root <- Roots, Name <- ?BUILT] ++ Ebins,
    lists:foreach(fun(Path) -> lend(Path, Copy) end, [Path || Path <- Lent, stt_path:is_within(Path, Top)]).

%% The place in the copy of a real path. One outside the work tree stays as it is.
-spec counterpart(file:filename(), Top :: file:filename(), Folder :: file:filename()) -> file:filename().
counterpart(Top, Top, Folder) -> Folder;
counterpart(Path, Top, Folder) -> filename:join(Folder, stt_path:relative(Path, Top)).

%% Times decide whether a beam still speaks for its source and its options.
-spec keep_time(file:filename(), #copy{}) -> term().
keep_time(File, #copy{top = Top, folder = Folder, changed = Changed}) ->
    [prim_file:write_file_info(counterpart(File, Top, Folder), #file_info{mtime = Time, atime = Time}, [{time, posix}])
     || not is_map_key(File, Changed),
        {ok, #file_info{type = regular, mtime = Time}} <- [prim_file:read_link_info(File, [{time, posix}])]].

%% rebar3 links an application's sources and headers into `_build', and these links must lead to the base's. So the
%% folders on the way to the project's own beams are made anew, and all else is lent whole.
-spec lend(file:filename(), #copy{}) -> term().
lend(Path, #copy{top = Top, folder = Folder, ebins = Ebins} = Copy) ->
    Place = counterpart(Path, Top, Folder),
    IsOnTheWay = lists:any(fun(Ebin) -> stt_path:is_within(Ebin, Path) end, Ebins),
    case prim_file:read_link_info(Path) of
        {ok, #file_info{type = directory}} when IsOnTheWay ->
            _ = file:make_dir(Place),
            [lend(filename:join(Path, Name), Copy) || {ok, Names} <- [prim_file:list_dir(Path)], Name <- Names];
        {ok, #file_info{type = symlink}} ->
            file:make_symlink(counterpart(stt_path:real(Path), Top, Folder), Place);
        {ok, _} ->
            is_todays(Path, Copy) orelse file:make_symlink(Path, Place);
        {error, _} ->
            false
    end.

%% The beam of a module that the base does not have, or a parser, which is generated from the base's own grammar.
-spec is_todays(file:filename(), #copy{}) -> boolean().
is_todays(File, #copy{top = Top, folder = Folder, changed = Changed}) ->
    case filename:extension(File) of
        ".beam" ->
            Source = stt_path:real(stt_load_beam:source(File)),
            is_map_key(Source, Changed) andalso not filelib:is_file(counterpart(Source, Top, Folder));
        ".erl" ->
            lists:any(fun(Extension) -> filelib:is_file(filename:rootname(File) ++ Extension) end, [".yrl", ".xrl"]);
        _ ->
            false
    end.
