%% The `rebar3 stt' provider.
-module(stt_rebar).

-export([init/1, do/1, format_error/1]).

-spec init(State) -> {ok, State}.
init(State) ->
    Provider = providers:create([
        {name, stt},
        {module, ?MODULE},
        {bare, true},
        {deps, [compile]},
        {example, "rebar3 stt"},
        {short_desc, "Report code that is certain to fail."},
        {desc, "Report code that is certain to fail.\n\nFlags override {stt, [{Key, Value}]} in rebar.config.\n"},
        {opts, [getopt(Option) || Option <- stt_options:table(rebar3)]}
    ]),
    {ok, rebar_state:add_provider(State, Provider)}.

-spec getopt({atom(), string(), stt_options:type(), string()}) -> tuple().
getopt({Key, [$-, Letter], _, Help}) -> {Key, Letter, undefined, string, Help};
getopt({Key, Flag, flag, Help}) -> {Key, undefined, string:trim(Flag, leading, "-"), boolean, Help};
getopt({Key, Flag, _, Help}) -> {Key, undefined, string:trim(Flag, leading, "-"), string, Help}.

-spec do(State) -> {ok, State} | {error, {?MODULE, term()}}.
do(State) ->
    {Flags, Rest} = rebar_state:command_parsed_args(State),
    Stray = Rest ++ proplists:get_all_values(task, Flags),
    case {stt_options:validate(rebar_state:get(State, stt, [])), stt_options:from_text(rebar3, Flags)} of
        _ when Stray =/= [] -> {error, {?MODULE, {stray, hd(Stray)}}};
        {{ok, Configured}, {ok, Given}} -> check(State, maps:merge(Configured, Given));
        {{error, Why}, _} -> {error, {?MODULE, Why}};
        {_, {error, Why}} -> {error, {?MODULE, Why}}
    end.

-spec check(State, map()) -> {ok, State} | {error, {?MODULE, term()}}.
check(State, Options) ->
    Apps = [{binary_to_atom(rebar_app_info:name(App)), rebar_app_info:ebin_dir(App)}
            || App <- rebar_state:project_apps(State)],
    Names = [Name || {Name, _} <- Apps],
    {Chosen, Excluded} = {maps:get(apps, Options, Names), maps:get(exclude_apps, Options, [])},
    Targets = [Ebin || {Name, Ebin} <- Apps, lists:member(Name, Chosen), not lists:member(Name, Excluded)],
    Libraries = [Ebin || {_, Ebin} <- Apps] ++ rebar_state:code_paths(State, all_deps),
    Settings = (maps:merge(#{cache_dir => filename:join(rebar_dir:base_dir(State), "stt")}, Options))#{
        code_path => maps:get(code_path, Options, []) ++ [Dir || Dir <- Libraries, filelib:is_dir(Dir)]
    },
    case lists:usort(Chosen ++ Excluded) -- Names of
        [Unknown | _] ->
            {error, {?MODULE, {unknown_app, atom_to_list(Unknown), [atom_to_list(Name) || Name <- Names]}}};
        [] ->
            Filled = [Ebin || Ebin <- Targets, filelib:wildcard("*.beam", Ebin) =/= []],
            _ = io:setopts(standard_error, [{encoding, unicode}]),
            case stt_command:run(Filled, Settings, dialyzer(State, Options), console()) of
                0 -> {ok, State};
                Status -> {error, {?MODULE, Status}}
            end
    end.

-spec console() -> stt_command:console().
console() ->
    #{terminals => [Stream || {ok, _} <- [io:columns()], Stream <- [output, error]], print => fun io:put_chars/1}.

-spec dialyzer(term(), map()) -> stt_command:dialyzer().
dialyzer(State, #{dialyzer := true}) -> fun(Files) -> run_dialyzer(State, Files) end;
dialyzer(_, _) -> fun(_) -> [] end.

%% rebar3's Dialyzer provider unloads every plugin, so another rebar3 brings the project's PLT up to date.
-spec run_dialyzer(term(), [file:filename()]) -> [tuple()] | {error, unicode:chardata()}.
run_dialyzer(State, Files) ->
    Config = rebar_state:get(State, dialyzer, []),
    Profiles = lists:join($,, [atom_to_list(Profile) || Profile <- rebar_state:current_profiles(State)]),
    Args = [escript:script_name(), "as", lists:flatten(Profiles), "dialyzer", "--succ-typings=false"],
    Escript = filename:join([code:root_dir(), "bin", "escript"]),
    Port = open_port({spawn_executable, Escript}, [{args, Args}, exit_status, stderr_to_stdout, binary]),
    Folder =
        case proplists:get_value(plt_location, Config, local) of
            local -> rebar_dir:base_dir(State);
            Dir -> Dir
        end,
    Prefix = proplists:get_value(plt_prefix, Config, "rebar3"),
    Plt = filename:join(Folder, [Prefix, $_, rebar_utils:otp_release(), "_plt"]),
    Excluded = [atom_to_list(Module) || Module <- proplists:get_value(exclude_mods, Config, [])],
    case relay(Port) =:= 0 of
        true ->
            Wanted = [File || File <- Files, not lists:member(filename:basename(File, ".beam"), Excluded)],
            stt_dialyzer:run(Wanted, [{init_plt, Plt}, {warnings, proplists:get_value(warnings, Config, [])}]);
        false ->
            {error, "the PLT could not be brought up to date; run rebar3 dialyzer to see why"}
    end.

-spec relay(port()) -> non_neg_integer().
relay(Port) ->
    receive
        {Port, {data, Bytes}} ->
            _ = file:write(standard_error, Bytes),
            relay(Port);
        {Port, {exit_status, Status}} ->
            Status
    end.

-spec format_error(term()) -> unicode:chardata().
format_error(1) -> "stt has findings";
format_error(2) -> "stt could not check everything";
format_error({stray, Arg}) -> ["stt takes no argument such as ", Arg, "; choose applications with --app"];
format_error(Why) -> ["stt: ", stt:format_error(Why)].
