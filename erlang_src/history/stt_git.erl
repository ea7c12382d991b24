%% What git knows of the checked code. Nothing here writes to a repository, its index or its work tree.
-module(stt_git).

-export([repository/1, range/2, merge_base/3, tree/2, changed/3, text/3, ignored/1, check_out/3, top/1,
         format_error/1]).
-export_type([object/0]).

%% The hash of a commit or a tree. `empty' stands for what comes before the first commit.
-type object() :: string() | empty.

%% The top of the work tree around a folder. This and the functions below throw `{stt_git, Why}'.
-spec repository(Folder :: file:filename()) -> file:filename().
repository(Folder) ->
    Printed = git(Folder, ["rev-parse", "--show-toplevel"], {no_repository, Folder}),
    stt_path:real(string:trim(Printed, trailing, "\n")).

%% The two ends of `A...B', of which either is HEAD if it is left out.
-spec range(string(), Top :: file:filename()) -> {Base :: object(), Tip :: object()} | none.
range(Revision, Top) ->
    case [if End =:= "" -> "HEAD"; true -> End end || End <- string:split(Revision, "...")] of
        [From, To] -> {merge_base(From, To, Top), tree(To, Top)};
        [_] -> none
    end.

-spec merge_base(string(), string(), Top :: file:filename()) -> object().
merge_base(Revision, Other, Top) ->
    case [object(Name, "commit", Top) || Name <- [Revision, Other]] of
        [Same, Same] -> Same;
        [_, empty] -> empty;
        [empty, _] -> empty;
        Commits ->
            try line(Top, ["merge-base" | Commits], none)
            catch throw:{?MODULE, none} -> throw({?MODULE, {no_merge_base, Revision, Other, depth(Top)}})
            end
    end.

-spec tree(Revision :: string(), Top :: file:filename()) -> object().
tree(Revision, Top) -> object(Revision, "tree", Top).

-spec object(Revision :: string(), Kind :: string(), Top :: file:filename()) -> object().
object(Revision, Kind, Top) ->
    try
        line(Top, ["rev-parse", "--verify", "--end-of-options", Revision ++ "^{" ++ Kind ++ "}"], none)
    catch
        throw:{?MODULE, none} when Revision =:= "HEAD" -> empty;
        throw:{?MODULE, none} -> throw({?MODULE, {no_revision, Revision, depth(Top)}})
    end.

-spec depth(Top :: file:filename()) -> shallow | full.
depth(Top) ->
    case line(Top, ["rev-parse", "--is-shallow-repository"], failed) of "true" -> shallow; _ -> full end.

%% The real paths of the files that differ between the two. In the work tree, so do those that git does not track yet.
-spec changed(object(), object() | work_tree, Top :: file:filename()) -> [file:filename()].
changed(Base, Tip, Top) ->
    Hash = fun(empty) -> line(Top, ["hash-object", "-t", "tree", "/dev/null"], failed); (Object) -> Object end,
    Names = case Tip of
                work_tree -> edited(Hash(Base), Top) ++ names(Top, ["ls-files", "-z", "-o", "--exclude-standard"]);
                _ -> names(Top, ["diff-tree", "-z", "-r", "--name-only", Hash(Base), Hash(Tip), "--"])
            end,
    stt_path:all_real([filename:join(Top, Name) || Name <- Names]).

%% `git diff' would write the index to tell a file that was only touched, and `--name-only' would list that file.
-spec edited(Hash :: string(), Top :: file:filename()) -> [file:filename()].
edited(Hash, Top) ->
    [Name || Line <- names(Top, ["diff-index", "-z", "--numstat", Hash, "--"]),
             [_, Rest] <- [string:split(Line, "\t")], [_, Name] <- [string:split(Rest, "\t")]].

%% Empty for a file that was not there.
-spec text(object(), File :: file:filename(), Top :: file:filename()) -> string().
text(empty, _, _) ->
    "";
text(Hash, File, Top) ->
    try git(Top, ["cat-file", "blob", Hash ++ ":" ++ stt_path:relative(File, Top)], none)
    catch throw:{?MODULE, none} -> ""
    end.

%% The files and whole folders that git ignores, from the top.
-spec ignored(Top :: file:filename()) -> [file:filename()].
ignored(Top) -> names(Top, ["ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"]).

%% Writes the files of a commit or a tree to a new folder, by way of an index beside it. Gives their names, and those of
%% the submodules, whose folders stay empty. `git archive' would leave out what is marked `export-ignore'.
-spec check_out(Hash :: string(), Folder :: file:filename(), Top :: file:filename()) ->
    {Files :: [file:filename()], Submodules :: [file:filename()]}.
check_out(Hash, Folder, Top) ->
    Variables = ["GIT_INDEX_FILE=" ++ Folder ++ ".index", "GIT_LFS_SKIP_SMUDGE=1"],
    Settings = ["-c", "core.splitIndex=false", "-c", "core.sparseCheckout=false", "-c", "core.fsmonitor=false",
                "-c", "core.hooksPath=/dev/null"],
    Steps = [["read-tree", "--no-recurse-submodules", Hash], ["checkout-index", "-a", "--prefix", Folder ++ "/"]],
    _ = [git(Top, Variables, Settings ++ Args, {no_checkout, Folder}) || Args <- Steps],
    Entries = [list_to_tuple(string:split(Line, "\t")) || Line <- names(Top, ["ls-tree", "-z", "-r", Hash])],
    {[Name || {"100" ++ _, Name} <- Entries], [Name || {"160000" ++ _, Name} <- Entries]}.

-spec names(file:filename(), [string()]) -> [string()].
names(Folder, Args) -> [Name || [_ | _] = Name <- split(git(Folder, Args, failed))].

-spec split(string()) -> [string()].
split(Text) ->
    case lists:splitwith(fun(Char) -> Char =/= 0 end, Text) of
        {Name, [0 | Rest]} -> [Name | split(Rest)];
        {Name, []} -> [Name]
    end.

-spec line(file:filename(), [string()], Failure :: term()) -> string().
line(Folder, Args, Failure) -> lists:takewhile(fun(Char) -> Char =/= $\n end, git(Folder, Args, Failure)).

-spec git(file:filename(), [string()], Failure :: term()) -> string().
git(Folder, Args, Failure) -> git(Folder, [], Args, Failure).

%% git's own warnings would get mixed with the names. A hook in a linked worktree gets GIT_DIR alone, which would make
%% git take any folder for the top.
-spec git(file:filename(), Variables :: [string()], [string()], Failure :: term()) -> string().
git(Folder, Variables, Args, Failure) ->
    _ = os:find_executable("git") =/= false orelse throw({?MODULE, no_git}),
    Line = "[ -n \"$GIT_WORK_TREE\" ] || unset GIT_DIR; exec env \"$@\" 2>/dev/null",
    Script = ["-c", Line, "sh" | Variables] ++ ["git", "-C", Folder | Args],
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

%% What follows the name of the flag that asked.
-spec format_error(term()) -> unicode:chardata().
format_error(no_git) -> " needs git; install it";
format_error({no_repository, Folder}) -> [" needs a git repository, and git finds none around ", Folder];
format_error({no_revision, Revision, full}) -> [": git knows no revision ", Revision, "; check the name, or fetch it"];
format_error({no_revision, Revision, shallow}) ->
    [": git knows no revision ", Revision, " in this shallow clone; check the name, or fetch it with its history",
     " (fetch-depth: 0 in GitHub Actions)"];
format_error({no_merge_base, Revision, Other, full}) -> [": ", Revision, " and ", Other, " have no commit in common"];
format_error({no_merge_base, Revision, Other, shallow}) ->
    [" needs the history back to where ", Other, " left ", Revision, ", and this clone is shallow; run git fetch",
     " --unshallow (fetch-depth: 0 in GitHub Actions)"];
format_error({no_checkout, Folder}) ->
    [": git cannot write the base's files to ", Folder, "; check that the clone has them, or set TMPDIR"];
format_error(failed) -> ": git cannot read the repository; see what git status says".
