%% Whether the disk still holds what a check read. Many editors watch no files, and none watches beyond its folders.
-module(stt_lsp_disk).

-export([places/1, note/2, extend/3, is_changed/1]).
-export_type([state/0]).

-define(SECOND, 1_000_000_000).

%% Paths with their times. A path that changed during the check has none, and so counts as changed.
-opaque state() :: [{binary(), integer() | unsettled}].

%% The files that a plan was made from, and the folders in which a file that comes or goes changes it.
-spec places(stt_plan:plan()) -> [file:filename()].
places(#{targets := Targets, options := Options, project := Project}) ->
    [filename:dirname(File) || File <- Targets, is_list(File)] ++ maps:values(maps:with([baseline], Options))
        ++ maps:get(include_dirs, Options, []) ++ maps:get(code_path, Options, []) ++ of_project(Project).

-spec of_project(stt_project:project() | none) -> [file:filename()].
of_project(none) ->
    [];
of_project(#{root := Root, parts := Parts, libraries := Libraries}) ->
    Holders = [filename:dirname(Folder) || #{folder := Folder} <- Parts, Folder =/= Root],
    [Root, filename:join(Root, "rebar.config") | Holders ++ Libraries] ++ lists:flatmap(fun of_part/1, Parts)
        ++ [Ebin || Library <- Libraries, Ebin <- stt_project:existing(Library, ["*/ebin"])].

-spec of_part(stt_project:part()) -> [file:filename()].
of_part(#{sources := Sources, settings := Settings, ebins := Ebins, erl_opts := ErlOpts}) ->
    Sources ++ Settings ++ Ebins ++ [Folder || {i, Folder} <- ErlOpts]
        ++ [filename:join(filename:dirname(Ebin), ".mix/compile.elixir") || Ebin <- Ebins].

%% For a check that started at this time. OTP does not change, and the check itself writes to the temporary folder.
-spec note([file:filename_all()], Start :: integer()) -> state().
note(Paths, Start) ->
    [Otp, Temporary] = [stt_path:native(stt_path:real(Path)) || Path <- [code:lib_dir(), os:getenv("TMPDIR", "/tmp")]],
    Watched = [Path || Path <- lists:usort(lists:map(fun stt_path:native/1, Paths)), Path =/= Temporary,
                       binary:longest_common_prefix([Path, Otp]) < byte_size(Otp)],
    {Times, Now} = {stt_nif:write_times(Watched), os:system_time(nanosecond)},
    [{Path, case Time + tick(Time) >= Start andalso Time =< Now of true -> unsettled; false -> Time end}
     || {Path, Time} <- lists:zip(Watched, Times)].

%% The paths that were noted before keep their times.
-spec extend([binary()], Start :: integer(), state()) -> state().
extend(Paths, Start, State) ->
    Known = maps:from_list(State),
    note([Path || Path <- Paths, not is_map_key(Path, Known)], Start) ++ State.

%% Some file systems count in steps of two seconds, and the others by the kernel's ticks.
-spec tick(Time :: integer()) -> pos_integer().
tick(Time) when Time rem ?SECOND =:= 0 -> 2 * ?SECOND;
tick(_) -> ?SECOND div 20.

-spec is_changed(state()) -> boolean().
is_changed(State) ->
    {Paths, Times} = lists:unzip(State),
    stt_nif:write_times(Paths) =/= Times.
