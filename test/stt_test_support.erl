%% What the suites share: scratch folders, files, commands and runs.
-module(stt_test_support).

-export([root/0, scratch/1, write/3, command/2, faulty/1, doubtful/2, run/1, run/2, places/1]).
-export([tree/2, stt/2, reported/1, matches/2, age/2, repository/1, traced_shell/1]).

-include_lib("stdlib/include/assert.hrl").

%% The suites run from the checkout's top folder.
root() ->
    {ok, Root} = file:get_cwd(),
    Root.

%% A new, empty folder.
scratch(Name) ->
    Folder = filename:join([root(), "_build", "scratch", Name]),
    _ = file:del_dir_r(Folder),
    ok = filelib:ensure_path(Folder),
    Folder.

write(Folder, Name, Text) ->
    Path = filename:join(Folder, Name),
    ok = filelib:ensure_dir(Path),
    ok = file:write_file(Path, Text),
    Path.

%% A new folder with these files.
tree(Name, Files) ->
    Folder = scratch(Name),
    [write(Folder, File, Text) || {File, Text} <- Files],
    Folder.

%% Makes a file this many seconds old.
age(Path, Seconds) ->
    Now = calendar:datetime_to_gregorian_seconds(calendar:local_time()),
    ok = file:change_time(Path, calendar:gregorian_seconds_to_datetime(Now - Seconds)).

%% The command, run in a folder.
stt(Folder, Args) -> command(Folder, ["'", root(), "/bin/stt' ", Args]).

%% A command's status, and the FILE:LINE of each finding that it printed in the short format.
reported({Status, Text}) ->
    Found = re:run(Text, "^([^ :\n]+:\\d+):\\d+: .*\\[.*\\]", [global, multiline, {capture, [1], list}]),
    {Status, [Place || {match, Places} <- [Found], [Place] <- Places]}.

matches({_, Text}, Pattern) -> ?assertMatch({match, _}, re:run(Text, Pattern, [multiline]), {Pattern, Text}).

%% A git repository of the working tree, with what is not yet committed.
repository(Name) ->
    Folder = scratch(Name),
    {0, _} = command(root(), ["cp -Rp Cargo.toml Cargo.lock mix.exs rebar.config docs erlang_src native scripts '",
                              Folder, "'"]),
    {0, _} = command(Folder, "git init -q -b main && git add -A && "
                             "git -c user.name=test -c user.email=test@example.org commit -qm stt"),
    Folder.

%% A module with one finding, at line 3, column 10.
faulty(Name) -> ["-module(", Name, ").\n-export([run/0]).\nrun() -> only(b).\nonly(a) -> ok.\n"].

%% A module with a rejected value at line 3, of this level. It is only a warning once a clause has a use for it.
doubtful(Name, Level) ->
    ["-module(", Name, ").\n-compile(export_all).\n"
     "decode(<<8, _/binary>>) -> {ok, close};\n"
     "decode(<<1, Byte, Rest/binary>>) -> {ok, Byte, Rest};\n"
     "decode(<<>>) -> done.\n"
     "count(Bytes) -> case decode(Bytes) of {ok, _, Rest} -> 1 + count(Rest); done -> 0 end.\n",
     ["closes(Bytes) -> case decode(Bytes) of {ok, close} -> true; _ -> false end.\n" || Level =:= warning]].

run(Targets) -> run(Targets, #{}).

run(Targets, Options) ->
    {ok, Result} = stt_run:run(Targets, maps:merge(#{cache => false}, Options)),
    Result.

places(#{findings := Findings}) ->
    [{binary_to_list(Module), Line, Column} || #{module := Module, line := Line, column := Column} <- Findings].

%% The status of a shell command, and all that it printed.
command(Folder, Line) ->
    Options = [{args, ["-c", lists:flatten(Line)]}, {cd, Folder}, exit_status, stderr_to_stdout, binary],
    output(open_port({spawn_executable, "/bin/sh"}, Options), <<>>).

output(Port, Text) ->
    receive
        {Port, {data, More}} -> output(Port, <<Text/binary, More/binary>>);
        {Port, {exit_status, Status}} -> {Status, Text}
    end.

%% A process that evaluates the calls and then waits. The caller gets its trace, and that of all that it starts.
traced_shell(Calls) ->
    {ok, Tokens, _} = erl_scan:string(unicode:characters_to_list([Calls, $.])),
    {ok, Expressions} = erl_parse:parse_exprs(Tokens),
    Shell = spawn(fun() ->
        receive go -> process_flag(trap_exit, true) end,
        try erl_eval:exprs(Expressions, []) catch error:Reason:Stack -> exit({Reason, Stack}) end,
        timer:sleep(infinity)
    end),
    erlang:trace(Shell, true, [procs, set_on_spawn]),
    Shell ! go,
    Shell.
