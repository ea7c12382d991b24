%% The check of an earlier commit. It has a VM of its own, whose current folder and code path are the copy's: in this
%% one, a header or a module of the work tree could stand in for the base's.
-module(stt_base_run).

-export([run/2]).
%% The entry of that VM.
-export([main/0]).
-export_type([request/0]).

%% `folder' is the current one, `ebins' are the project's own, and `code_path' is the VM's.
-type request() :: #{hash := string(), top := file:filename(), folder := file:filename(), roots := [file:filename()],
                     targets := [stt_plan:target()], options := map(), ebins := [file:filename()],
                     code_path := [file:filename()]}.

%% The VM stops when its port closes, so the shell removes the copy however this one ends.
-define(SCRIPT, "folder=$1; shift; \"$@\" </dev/null >/dev/null 2>&1; cd /; rm -rf \"$folder\"").

-spec run(request(), CacheOptions :: map()) -> stt_base:base().
run(#{top := Top} = Request, Cache) ->
    case make_folder(Top) of
        {ok, Folder} ->
            Erl = [filename:join([code:root_dir(), "bin", "erl"]), "+Bd", "+fnu", "+sbwt", "none", "+sbwtdcpu", "none",
                   "+sbwtdio", "none", "-mode", "minimal", "-noinput", "-boot", "no_dot_erlang",
                   "-pa", stt_path:absolute(filename:dirname(code:which(stt_run))), "-run", ?MODULE_STRING, "main"],
            %% The user's flags may name a node or start an application. Temporary files go with the copy.
            Env = [{"ERL_FLAGS", false}, {"ERL_AFLAGS", false}, {"ERL_ZFLAGS", false}, {"ERL_CRASH_DUMP_SECONDS", "0"},
                   {"TMPDIR", Folder}],
            Port = open_port({spawn_executable, "/bin/sh"},
                             [{args, ["-c", ?SCRIPT, "sh", Folder | Erl]}, {env, Env},
                              nouse_stdio, {packet, 4}, binary, exit_status]),
            Task = {Request, Folder, stt_options:map_paths(fun stt_path:absolute/1, Cache)},
            Port ! {self(), {command, term_to_binary(Task)}},
            Read = fun(Answer, _) -> binary_to_term(Answer) end,
            element(2, stt_process:await(Port, Read, failed("its VM stopped")));
        {error, Folder} ->
            failed(["stt cannot make the folder ", Folder, "; set TMPDIR"])
    end.

%% The cache knows a header by its path, so a repository gets the same folder each time, unless that is in use.
-spec make_folder(Top :: file:filename()) -> {ok | error, file:filename()}.
make_folder(Top) ->
    Usual = filename:join(stt_path:real(os:getenv("TMPDIR", "/tmp")), lists:concat(["stt-base-", erlang:phash2(Top)])),
    Spare = lists:concat([Usual, "-", os:getpid(), "-", erlang:unique_integer([positive])]),
    Make = fun(Folder) -> file:make_dir(Folder) =:= ok andalso file:change_mode(Folder, 8#700) =:= ok end,
    case lists:search(Make, [Usual, Spare]) of
        {value, Folder} -> {ok, Folder};
        false -> {error, Spare}
    end.

-spec failed(unicode:chardata()) -> stt_base:base().
failed(Reason) -> #{findings => [], unchecked => #{all => unicode:characters_to_binary(Reason)}, pins => []}.

-spec main() -> no_return().
main() ->
    _ = code:del_path("."),
    Port = open_port({fd, 3, 4}, [{packet, 4}, binary, eof]),
    {#{top := Top} = Request, Folder, Cache} =
        receive {Port, {data, Bytes}} -> binary_to_term(Bytes); {Port, eof} -> halt() end,
    %% An application may be named after its folder.
    Copy = filename:join(Folder, lists:last(["top" | tl(filename:split(Top))])),
    Attempt = fun(Work) ->
        try Work() catch
            throw:{stt_git, Why} -> failed(["git", stt_git:format_error(Why)]);
            _:Why -> failed(stt_run:format_error(Why))
        end
    end,
    %% git must be done with the folder before that is removed, so the port is watched only from here on.
    Laid = Attempt(fun() -> stt_base_copy:make(Request, Copy) end),
    Main = self(),
    Check = fun() when Laid =:= ok -> check(Request, Copy, Cache); () -> Laid end,
    spawn(fun() -> Main ! {base, Attempt(Check)} end),
    _ = receive {base, Base} -> port_command(Port, term_to_binary(Base)); {Port, eof} -> true end,
    halt().

-spec check(request(), Copy :: file:filename(), CacheOptions :: map()) -> stt_base:base().
check(#{top := Top, folder := Folder, targets := Targets, options := Given} = Request, Copy, Cache) ->
    Move = fun(Path) -> stt_base_copy:counterpart(stt_path:real(stt_path:absolute(Path, Folder)), Top, Copy) end,
    Here = Move(Folder),
    ok = filelib:ensure_path(Here),
    ok = file:set_cwd(Here),
    code:add_pathsz([Move(Path) || Path <- map_get(code_path, Request), Path =/= "."]),
    %% The paths that the work tree's run has, so that the two share the cache.
    Shown = fun(Path) -> if Path =:= Here -> "."; true -> stt_path:relative(Path, Here) end end,
    There = fun(Path) -> [Shown(Moved) || Moved <- [Move(Path)], filelib:is_file(Moved)] end,
    Moved = lists:flatmap(fun({project, Path}) -> [{project, Shown(Move(Path))}];
                             (Path) -> There(Path)
                          end, Targets),
    Options = maps:merge(stt_options:map_paths(fun(Path) -> Shown(Move(Path)) end, Given), Cache),
    Nothing = #{findings => [], unchecked => #{},
                pins => lists:flatmap(fun(Root) -> stt_base:pins(Move(Root)) end, map_get(roots, Request))},
    case analyse(Moved, Options, Top) of
        {ok, #{unfolded := Findings, skipped := Skipped}} ->
            Unchecked = [{stt_files:module_name(File), <<File/binary, ": ", Reason/binary>>}
                         || #{file := File, reason := Reason} <- Skipped, filename:extension(File) =/= <<>>],
            Nothing#{findings := stt_base:traits(Findings), unchecked := maps:from_list(Unchecked)};
        {error, {stt_plan, _}} ->
            Nothing;
        {error, Why} ->
            failed(stt_command:format_error(Why))
    end.

-spec analyse([stt_plan:target()], Options :: map(), Top :: file:filename()) -> {ok, map()} | {error, term()}.
analyse(Targets, Options, Top) ->
    %% Such a beam is today's code.
    IsLent = fun(File) ->
        filename:extension(File) =:= ".beam" andalso
            stt_path:is_within(stt_path:real(stt_load_beam:source(File)), Top)
    end,
    case stt_command:prepare(Targets, Options) of
        {ok, #{targets := Files, options := Configured} = Plan} ->
            stt_command:execute(Plan#{targets := [File || File <- Files, not IsLent(File)],
                                      options := stt_base:for_the_check(Configured)}, configured, #{task => check});
        %% An application may be younger than the base.
        {error, {unknown_app, Name, _}} = Error ->
            Named = maps:with([apps, exclude_apps], Options),
            Without = maps:map(fun(_, Apps) -> Apps -- [list_to_atom(Name)] end, Named),
            case maps:merge(Options, Without) of Options -> Error; Fewer -> analyse(Targets, Fewer, Top) end;
        Error ->
            Error
    end.
