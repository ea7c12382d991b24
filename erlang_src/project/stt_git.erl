%% What git knows of the checked code.
-module(stt_git).

-export([changed/2, top/1, format_error/1]).

%% The real paths of the files that differ from a revision, with those that git does not track yet.
-spec changed(Revision :: string(), Folder :: file:filename()) -> {ok, [file:filename()]} | {error, term()}.
changed(Revision, Folder) ->
    try
        Top = string:trim(git(Folder, ["rev-parse", "--show-toplevel"], {no_repository, Folder}), trailing, "\n"),
        Failure = {no_revision, Revision},
        Names = git(Top, ["diff", "--name-only", "--no-renames", "-z", tree(Revision, Top), "--"], Failure)
            ++ git(Top, ["ls-files", "--others", "--exclude-standard", "-z"], Failure),
        {ok, [stt_path:real(filename:join(Top, Name)) || Name <- string:lexemes(Names, [0])]}
    catch
        throw:{?MODULE, _} = Why -> {error, Why}
    end.

%% Before the first commit, HEAD stands for the empty tree.
-spec tree(Revision :: string(), Top :: file:filename()) -> string().
tree(Revision, Top) ->
    Ask = fun(Args) -> string:trim(git(Top, Args, {no_revision, Revision})) end,
    try
        Ask(["rev-parse", "--verify", "--end-of-options", Revision ++ "^{tree}"])
    catch
        throw:{?MODULE, {no_revision, "HEAD"}} -> Ask(["hash-object", "-t", "tree", "/dev/null"])
    end.

%% git's own warnings would get mixed with the names. A hook in a linked worktree gets GIT_DIR alone, which would make
%% git take any folder for the top.
-spec git(file:filename(), [string()], Failure :: term()) -> string().
git(Folder, Args, Failure) ->
    _ = os:find_executable("git") =/= false orelse throw({?MODULE, no_git}),
    Line = "[ -n \"$GIT_WORK_TREE\" ] || unset GIT_DIR; exec git \"$@\" 2>/dev/null",
    Script = ["-c", Line, "git", "-C", Folder | Args],
    case stt_process:run("/bin/sh", Script, fun(Bytes, Before) -> <<Before/binary, Bytes/binary>> end, <<>>) of
        {0, Output} ->
            lists:flatmap(fun stt_load_file:characters/1, re:split(Output, "(\\x00)"));
        _ ->
            throw({?MODULE, Failure})
    end.

%% The top of the repository around a folder, from which GitHub counts paths.
-spec top(file:filename()) -> file:filename().
top(Folder) ->
    Workspace = [stt_path:real(Path) || [_ | _] = Path <- [os:getenv("GITHUB_WORKSPACE")]],
    hd([Above || Above <- stt_path:ancestors(Folder),
                 lists:member(Above, Workspace) orelse filelib:is_file(filename:join(Above, ".git"))] ++ [Folder]).

-spec format_error(term()) -> unicode:chardata().
format_error(no_git) -> "--changed needs git; install it";
format_error({no_repository, Folder}) -> ["--changed needs a git repository, and git finds none around ", Folder];
format_error({no_revision, Revision}) ->
    ["--changed: git knows no revision ", Revision, "; check the name, or fetch it"].
