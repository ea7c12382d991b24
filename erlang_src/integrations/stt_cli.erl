%% The command line, which bin/stt starts. It is the only module that halts.
-module(stt_cli).

-export([main/1, command/3]).
%% The entry of a spawned process.
-export([await_sigterm/0]).

%% Loading these is much of a short run, so another core does it, in this order, while the files are being found.
-define(SOON_NEEDED, [[stt_manifest, stt_analysis, stt_load, stt_load_file, stt_load_beam, stt_origin, stt_load_source,
                       stt_translate, erl_expand_records, erl_internal, v3_core, cerl, cerl_trees, core_lib, ordsets],
                      [stt_translate_notes, stt_translate_scope, stt_translate_text, stt_translate_expr,
                       stt_translate_failure, stt_translate_data, stt_translate_facts, stt_translate_swaps,
                       stt_translate_captures, stt_translate_loop, stt_translate_specs, stt_directory, stt_reuse],
                      [stt_merge, stt_report, stt_suppress, stt_dialyzer]]).

%% What a build tool that hosts the command knows: the targets if no path is given, or else those of each application,
%% and options below the flags.
-type host() :: #{targets := [stt_plan:target()], apps => #{atom() => [stt_plan:target()]}, options := map()}.

%% Its arguments name the streams that are terminals, among "output" and "error".
-spec main([string()]) -> no_return().
main(Streams) ->
    end_on_sigterm(),
    _ = [io:setopts(Device, [{encoding, unicode}]) || Device <- [standard_io, standard_error]],
    %% The current folder may hold the user's beams, which must never stand in for a module that stt loads.
    _ = code:del_path("."),
    spawn(fun() -> lists:foreach(fun code:ensure_modules_loaded/1, ?SOON_NEEDED) end),
    Status =
        try
            Terminals = [Stream || Stream <- [output, error], lists:member(atom_to_list(Stream), Streams)],
            Console = #{terminals => Terminals, print => fun write/1},
            command(init:get_plain_arguments(), Console, #{targets => [{project, "."}], options => #{}})
        catch
            error:terminated -> 2;
            Class:Reason:Stack ->
                Crash = erl_error:format_exception(Class, Reason, Stack),
                io:format(standard_error, "stt: internal error; please report it as a bug~n~ts~n", [Crash]),
                2
        end,
    halt(Status).

%% The VM hands signals to a server of this name, which its minimal mode does not start.
-spec end_on_sigterm() -> true.
end_on_sigterm() ->
    whereis(erl_signal_server) =/= undefined orelse register(erl_signal_server, spawn(?MODULE, await_sigterm, [])).

-spec await_sigterm() -> no_return().
await_sigterm() ->
    process_flag(priority, high),
    receive {notify, sigterm} -> stt_preprocess:remove_shadows() end,
    halt(143, [{flush, false}]).

%% Gives the exit status.
-spec command([term()], stt_output:console(), host()) -> 0..2.
command(Args, Console, Host) ->
    Flags = lists:takewhile(fun(Arg) -> Arg =/= "--" end, Args),
    case {lists:all(fun is_list/1, Args), [Flag || Flag <- ["--help", "-h", "--version"], lists:member(Flag, Flags)]} of
        {false, _} ->
            stt_command:fail(not_unicode);
        {_, ["--version"]} ->
            _ = application:load(stt),
            {ok, Version} = application:get_key(stt, vsn),
            print(["stt ", Version, $\n]);
        {_, [_ | _]} ->
            print(stt_options:usage());
        {_, []} ->
            subcommand(Args, Console, Host)
    end.

-spec subcommand([string()], stt_output:console(), host()) -> 0..2.
subcommand(["explain"], _, _) ->
    print([[Code, $\n] || Code <- stt_report:codes()]);
subcommand(["explain", Code], _, _) ->
    case stt_report:explain(Code) of
        {ok, Page} -> print(Page);
        error -> stt_command:fail({unknown_code, Code})
    end;
subcommand(["lsp" | Args], _, _) ->
    case {stt_options:parse(stt_lsp:own_arguments(Args)), stt_nif:load()} of
        {{ok, Options, []}, ok} -> stt_lsp:main(Options);
        {{ok, _, []}, _} -> stt_command:fail(no_nif);
        {{ok, _, _}, _} -> stt_command:fail(lsp_paths);
        {{error, Why}, _} -> stt_command:fail(Why)
    end;
subcommand(["why" | Args], Console, #{options := Defaults}) ->
    case stt_options:why(Args) of
        {ok, Place, Rest} -> check(Rest, Console, #{targets => [], options => Defaults#{why => Place}});
        {error, Why} -> stt_command:fail(Why)
    end;
subcommand(Args, Console, Host) ->
    check(Args, Console, Host).

-spec check([string()], stt_output:console(), host()) -> 0..2.
check(Args, Console, #{targets := Default, options := Defaults} = Host) ->
    case {stt_options:parse(Args), Host} of
        {{ok, Options, []}, #{apps := Apps}} -> check_apps(Apps, maps:merge(Defaults, Options), Console);
        {{ok, Options, []}, _} -> stt_command:run(Default, maps:merge(Defaults, Options), configured, Console);
        {{ok, Options, Paths}, _} -> stt_command:run(Paths, maps:merge(Defaults, Options), configured, Console);
        {{error, Why}, _} -> stt_command:fail(Why)
    end.

-spec check_apps(#{atom() => [stt_plan:target()]}, Options :: map(), stt_output:console()) -> 0..2.
check_apps(_, #{profile := _}, _) ->
    stt_command:fail(profile_in_mix);
check_apps(Apps, Options, Console) ->
    case stt_options:chosen_apps(maps:keys(Apps), Options) of
        {ok, Names} ->
            Targets = [Target || Name <- Names, Target <- map_get(Name, Apps)],
            stt_command:run(Targets, maps:without([apps, exclude_apps], Options), configured, Console);
        {error, Why} ->
            stt_command:fail(Why)
    end.

%% `io:put_chars/1' would say `ok' to a full disk. A reader that has seen enough, such as head, is no fault.
-spec write(binary()) -> ok | {error, atom()}.
write(Bytes) ->
    process_flag(trap_exit, true),
    Port = open_port({fd, 1, 1}, [out, binary]),
    port_command(Port, Bytes),
    drain(Port).

-spec drain(port()) -> ok | {error, atom()}.
drain(Port) ->
    case erlang:port_info(Port, queue_size) of
        {queue_size, 0} -> ok;
        _ -> receive {'EXIT', Port, epipe} -> ok; {'EXIT', Port, Why} -> {error, Why} after 1 -> drain(Port) end
    end.

-spec print(unicode:chardata()) -> 0.
print(Text) ->
    io:put_chars(Text),
    0.
