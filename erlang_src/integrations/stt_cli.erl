%% The command line, which bin/stt starts. It is the only module that halts.
-module(stt_cli).

-export([main/1]).

%% Its arguments name the streams that are terminals, among "output" and "error".
-spec main([string()]) -> no_return().
main(Streams) ->
    _ = [io:setopts(Device, [{encoding, unicode}]) || Device <- [standard_io, standard_error]],
    %% The current folder may hold the user's beams, which must never stand in for a module that stt loads.
    _ = code:del_path("."),
    Status =
        try
            Terminals = [Stream || Stream <- [output, error], lists:member(atom_to_list(Stream), Streams)],
            command(init:get_plain_arguments(), #{terminals => Terminals, print => fun write/1})
        catch
            error:terminated -> 2;
            Class:Reason:Stack ->
                Crash = erl_error:format_exception(Class, Reason, Stack),
                io:format(standard_error, "stt: internal error; please report it as a bug~n~ts~n", [Crash]),
                2
        end,
    halt(Status).

-spec command([term()], stt_command:console()) -> 0..2.
command([], _) ->
    io:put_chars(standard_error, stt_options:usage()),
    2;
command(["explain"], _) ->
    print([[Code, $\n] || Code <- stt_report:codes()]);
command(["explain", Code], _) ->
    case stt_report:explain(Code) of
        {ok, Page} -> print(Page);
        error -> stt_command:fail({unknown_code, Code})
    end;
command(Args, Console) ->
    Flags = lists:takewhile(fun(Arg) -> Arg =/= "--" end, Args),
    case {lists:member("--help", Flags) orelse lists:member("-h", Flags), lists:member("--version", Flags)} of
        {true, _} ->
            print(stt_options:usage());
        {_, true} ->
            _ = application:load(stt),
            {ok, Version} = application:get_key(stt, vsn),
            print(["stt ", Version, $\n]);
        _ ->
            case lists:all(fun is_list/1, Args) andalso stt_options:parse(Args) of
                false -> stt_command:fail(not_unicode);
                {ok, _, []} -> stt_command:fail(no_paths);
                {ok, Options, Paths} -> stt_command:run(Paths, Options, dialyzer(Options), Console);
                {error, Why} -> stt_command:fail(Why)
            end
    end.

-spec dialyzer(map()) -> stt_command:dialyzer().
dialyzer(#{dialyzer := true} = Options) ->
    Plt = [{init_plt, File} || #{plt := File} <- [Options]],
    Defines = [if is_atom(Define) -> {Define, true}; true -> Define end || Define <- maps:get(defines, Options, [])],
    Settings = [{include_dirs, maps:get(include_dirs, Options, [])}, {defines, Defines} | Plt],
    fun(Files) -> stt_dialyzer:run(Files, Settings) end;
dialyzer(_) ->
    fun(_) -> [] end.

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
