%% Dialyzer's warnings on a rebar3 project, by that project's `{dialyzer, ...}'.
-module(stt_rebar_dialyzer).

-export([run/2]).

%% rebar3's Dialyzer provider unloads every plugin, so it runs in a VM of its own. There it brings the PLT up to date,
%% or in incremental mode does the whole analysis, whose warnings the PLT then holds.
-spec run(State :: term(), Beams :: [file:filename()]) -> [tuple()] | {error, unicode:chardata()}.
run(State, Beams) ->
    Config = rebar_state:get(State, dialyzer, []),
    Wanted = wanted(State, Config, Beams),
    Settings = [{warnings, warnings(Config)}],
    case {proplists:get_bool(incremental, Config), code:which(dialyzer_incremental)} of
        {true, non_existing} ->
            {error, "Dialyzer's incremental mode needs OTP 26 or later; take it out of rebar.config"};
        {true, _} ->
            incremental(State, plt(State, Config, "_iplt"), Wanted, Settings);
        {false, _} ->
            case provider(State, fun(Bytes) -> file:write(standard_error, Bytes) end) of
                0 -> stt_dialyzer:run(Wanted, [{init_plt, plt(State, Config, "_plt")} | Settings]);
                _ -> {error, "the PLT could not be brought up to date; run rebar3 dialyzer to see why"}
            end
    end.

-spec wanted(term(), [tuple()], [file:filename()]) -> [file:filename()].
wanted(State, Config, Beams) ->
    Excluded = fun(Key) -> lists:map(fun atom_to_binary/1, proplists:get_value(Key, Config, [])) end,
    Folders = [rebar_app_info:out_dir(App) || App <- rebar_state:project_apps(State),
                                              lists:member(rebar_app_info:name(App), Excluded(exclude_apps))],
    [Beam || Beam <- Beams, not lists:member(stt_files:module_name(Beam), Excluded(exclude_mods)),
             not lists:any(fun(Folder) -> stt_path:is_within(Beam, Folder) end, Folders)].

%% Before OTP 26, Dialyzer refuses `no_unknown' and needs none.
-spec warnings([tuple()]) -> [atom()].
warnings(Config) ->
    IsKnown = list_to_integer(erlang:system_info(otp_release)) > 25,
    [Warning || Warning <- proplists:get_value(warnings, Config, []), IsKnown orelse Warning =/= no_unknown].

-spec plt(term(), [tuple()], Suffix :: string()) -> file:filename().
plt(State, Config, Suffix) ->
    Folder = case proplists:get_value(plt_location, Config, local) of
                 local -> rebar_dir:base_dir(State);
                 Given -> Given
             end,
    filename:join(Folder, [proplists:get_value(plt_prefix, Config, "rebar3"), $_, rebar_utils:otp_release(), Suffix]).

%% The provider fails on any warning, so only its words tell a failure from a finished analysis.
-spec incremental(term(), file:filename(), [file:filename()], [tuple()]) -> [tuple()] | {error, unicode:chardata()}.
incremental(State, Plt, Wanted, Settings) ->
    _ = provider(State, fun(_) -> ok end),
    Failure = {error, "the incremental PLT could not be brought up to date; run rebar3 dialyzer to see why"},
    try dialyzer:plt_info(Plt) of
        {ok, {incremental, [{modules, Modules}]}} ->
            Libraries = stt_files:library([filename:dirname(Beam) || Beam <- Wanted]
                                          ++ rebar_state:code_paths(State, all_deps)),
            Files = lists:usort(Wanted ++ maps:values(maps:with(lists:map(fun atom_to_binary/1, Modules), Libraries))),
            stt_dialyzer:run(Files, [{analysis_type, incremental}, {init_plt, Plt}, {output_plt, Plt},
                                     {warning_files, Wanted} | Settings]);
        _ ->
            Failure
    catch
        throw:{dialyzer_error, _} -> Failure
    end.

%% The same rebar3 as this one: an escript, or the applications that `rebar3 local install' has unpacked.
-spec provider(term(), Show :: fun((binary()) -> term())) -> Status :: non_neg_integer().
provider(State, Show) ->
    Profiles = lists:join($,, lists:map(fun atom_to_list/1, rebar_state:current_profiles(State))),
    Args = ["as", lists:flatten(Profiles), "dialyzer", "--succ-typings=false"],
    Main = code:which(rebar3),
    {Program, Start} =
        case filelib:is_regular(Main) of
            true ->
                Ebins = stt_project:existing(stt_path:absolute("../../..", Main), ["*/ebin"]),
                {"erl", ["-pz" | Ebins] ++ ["-noshell", "-boot", "start_clean", "-s", "rebar3", "main", "-extra"]};
            false ->
                {"escript", [escript:script_name()]}
        end,
    Path = filename:join([code:root_dir(), "bin", Program]),
    element(1, stt_process:run(Path, Start ++ Args, fun(Bytes, _) -> Show(Bytes) end, ok)).
