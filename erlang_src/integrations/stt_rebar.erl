%% The `rebar3 stt' provider.
-module(stt_rebar).

-export([init/1, do/1, format_error/1]).

-spec init(State) -> {ok, State}.
init(State) ->
    stay_on_path(),
    Provider = providers:create([
        {name, stt},
        {module, ?MODULE},
        {bare, true},
        {deps, []},
        {example, "rebar3 stt"},
        {short_desc, "Report code that is certain to fail."},
        {desc, "Report code that is certain to fail.\n\nFlags override {stt, [{Key, Value}]} in rebar.config.\n"
               "rebar3 stt explain CODE explains a finding, and rebar3 stt why FILE:LINE the lack of one.\n"},
        {opts, getopts()}
    ]),
    {ok, rebar_state:add_provider(State, Provider)}.

%% After each `r3:' command, `rebar3 shell' takes the plugins off the code path, and puts back only these folders.
-spec stay_on_path() -> ok.
stay_on_path() ->
    Folders = application:get_env(rebar, refresh_paths, [all_deps, test]),
    application:set_env(rebar, refresh_paths, lists:uniq(Folders ++ [filename:dirname(code:which(?MODULE))])).

-spec getopts() -> [tuple()].
getopts() -> lists:map(fun getopt/1, stt_options:table(rebar3)).

%% rebar3 parses the arguments first, and reads `-pa' as `-p a'.
-spec getopt({atom(), string(), stt_options:type(), string()}) -> tuple().
getopt({Key, "-pa", _, Help}) -> {Key, $p, "pa", string, Help ++ " (also -pa)"};
getopt({Key, [$-, Letter], _, Help}) -> {Key, Letter, undefined, string, Help};
getopt({Key, Flag, flag, Help}) -> {Key, undefined, string:trim(Flag, leading, "-"), boolean, Help};
getopt({Key, Flag, _, Help}) -> {Key, undefined, string:trim(Flag, leading, "-"), string, Help}.

-spec do(State) -> {ok, State} | {error, term()}.
do(State) ->
    _ = io:setopts(standard_error, [{encoding, unicode}]),
    Args = [case Arg of "-pa" -> "--pa"; _ -> Arg end || Arg <- rebar_state:command_args(State)],
    try
        {Flags, Words} = must(getopt:parse(getopts(), stt_options:with_color(Args))),
        Given = must(stt_options:from_text(rebar3, Flags)),
        %% An earlier commit is not built, so it is checked as the command would check it.
        AsProject = {stt_path:real(rebar_state:dir(State)), Given#{profile => profile(State)}},
        Options = maps:merge(must(stt_options:validate(rebar_state:get(State, stt, []))),
                             Given#{as_project => AsProject}),
        case Words of
            [] -> compile_and_check(State, Options);
            ["why" | Place] -> compile_and_check(State, Options#{why => place(Place)});
            ["explain" | Codes] when length(Codes) =< 1 -> explain(Words, State);
            [Stray | _] -> {error, {?MODULE, {stray, Stray}}}
        end
    catch
        throw:{?MODULE, _} = Why -> {error, Why}
    end.

-spec must({ok, Value} | {error, term()}) -> Value.
must({ok, Value}) -> Value;
must({error, {invalid_option, Flag}}) -> throw({?MODULE, {stray, Flag}});
must({error, Why}) -> throw({?MODULE, Why}).

-spec place([string()]) -> {file:filename(), pos_integer()}.
place(Words) ->
    case stt_options:why(Words) of
        {ok, Place, []} -> Place;
        {ok, _, [Stray | _]} -> throw({?MODULE, {stray, Stray}});
        {error, Why} -> throw({?MODULE, Why})
    end.

-spec explain([string()], State) -> {ok, State} | {error, term()}.
explain(Words, State) ->
    case stt_cli:command(Words, console(group_leader(), #{}), #{targets => [], options => #{}}) of
        0 -> {ok, State};
        _ -> {error, {?MODULE, not_explained}}
    end.

%% rebar3 logs to the standard output. When a program is to read that, the log goes to the standard error, and after a
%% failure it stays there for rebar3's last line.
-spec compile_and_check(State, map()) -> {ok, State} | {error, term()}.
compile_and_check(State, Options) ->
    Output = group_leader(),
    Console = console(Output, Options),
    IsForMachine = maps:get(format, Options, text) =/= text,
    _ = [group_leader(whereis(standard_error), self()) || IsForMachine, not is_map_key(output, Options)],
    Steps = providers:get_target_providers(compile, rebar_state:providers(State), default),
    Outcome = case rebar_core:do(Steps, rebar_state:command_parsed_args(State, {[], []})) of
                  {ok, Compiled} -> check(Compiled, Options, Console);
                  Error -> Error
              end,
    _ = [group_leader(Output, self()) || element(1, Outcome) =:= ok orelse rebar_state:get(State, caller, api) =:= api],
    Outcome.

%% A coloured line of rebar3's ends with a code after its line break, and GitHub reads a command only at a line's start.
-spec console(pid(), Options :: map()) -> stt_output:console().
console(Output, Options) ->
    Print = fun(Text) -> io:put_chars(Output, [[$\n || #{format := github} <- [Options], Text =/= <<>>], Text]) end,
    #{terminals => [Stream || {ok, _} <- [io:columns(Output)], Stream <- [output, error]], print => Print}.

-spec check(State, map(), stt_output:console()) -> {ok, State} | {error, term()}.
check(State, Options, Console) ->
    Apps = [{binary_to_atom(rebar_app_info:name(App)), beam_folders(App)} || App <- rebar_state:project_apps(State)],
    Names = [Name || {Name, _} <- Apps],
    Chosen = must(stt_options:chosen_apps(Names, Options)),
    %% The tests at the top of an umbrella belong to no application.
    Extras = filled([filename:join([rebar_dir:base_dir(State), "extras", Folder])
                     || Folder <- rebar_dir:extra_src_dirs(rebar_state:opts(State))]),
    Targets = [Folder || {Name, Folders} <- Apps, lists:member(Name, Chosen), Folder <- Folders]
        ++ [Folder || not is_map_key(apps, Options), Folder <- Extras],
    Libraries = lists:append([Folders || {_, Folders} <- Apps]) ++ Extras ++ rebar_state:code_paths(State, all_deps),
    Implied = implied(State, case Names -- Chosen of [] -> whole; _ -> part end),
    Defaults = Implied#{cache_dir => filename:join(rebar_dir:base_dir(State), "stt")},
    Settings = (maps:merge(Defaults, maps:without([apps, exclude_apps], Options)))#{
        no_project => true,
        code_path => maps:get(code_path, Options, []) ++ lists:filter(fun filelib:is_dir/1, Libraries)
    },
    Dialyzer = case Options of
                   #{dialyzer := true} -> fun(Files) -> stt_rebar_dialyzer:run(State, Files) end;
                   _ -> configured
               end,
    Beams = [Beam || Folder <- Targets, Beam <- stt_files:with_extension(Folder, ".beam")],
    case stt_command:run(Beams, Settings, Dialyzer, Console) of
        0 -> {ok, State};
        Status -> {error, {?MODULE, Status}}
    end.

-spec implied(State :: term(), whole | part) -> Options :: map().
implied(State, Extent) ->
    case stt_project:read(stt_path:real(rebar_state:dir(State)), profile(State)) of
        {ok, Project} -> stt_dependencies:options(Project, Extent);
        {error, _} -> #{}
    end.

-spec profile(State :: term()) -> stt_project:profile().
profile(State) ->
    Named = rebar_state:current_profiles(State) -- [default],
    list_to_atom(lists:concat(lists:join(",", Named ++ [default || Named =:= []]))).

%% rebar3 compiles `test' and the other `extra_src_dirs' each into a folder of its name.
-spec beam_folders(App :: term()) -> [file:filename()].
beam_folders(App) ->
    Extras = rebar_dir:extra_src_dirs(rebar_app_info:opts(App)),
    filled([rebar_app_info:ebin_dir(App) | [filename:join(rebar_app_info:out_dir(App), Folder) || Folder <- Extras]]).

-spec filled([file:filename()]) -> [file:filename()].
filled(Folders) -> [Folder || Folder <- lists:uniq(Folders), stt_files:with_extension(Folder, ".beam") =/= []].

-spec format_error(term()) -> unicode:chardata().
format_error(1) -> "stt has findings";
format_error(2) -> "stt could not check everything";
format_error(not_explained) -> "stt explain lists the codes";
format_error({stray, [$- | _] = Flag}) -> ["stt has no option ", Flag, "; rebar3 help stt lists the options"];
format_error({stray, Arg}) -> ["stt takes no argument such as ", Arg, "; choose applications with --app"];
format_error(Why) -> ["stt: ", stt:format_error(Why)].
