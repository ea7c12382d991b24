%% bin/stt, as a user runs it.
-module(stt_cli_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2]).

stt(Args) -> command(root(), ["bin/stt --no-cache ", Args]).

has(Text, Part) -> ?assertNotEqual(nomatch, string:find(Text, Part), {Part, Text}).

%% Every `$ bin/stt' line of the README, with the lines under it as its output.
readme_test_() ->
    {ok, Readme} = file:read_file("README.md"),
    {match, Examples} =
        re:run(Readme, "^\\$ bin/stt (.*?)\n(.*?)^```", [global, multiline, dotall, {capture, [1, 2], list}]),
    [{Args, {timeout, 60, ?_assertEqual(Shown, binary_to_list(element(2, stt(Args))))}} || [Args, Shown] <- Examples].

status_test_() ->
    Folder = scratch("cli_status"),
    write(Folder, "fine.erl", "-module(fine).\n-export([f/1]).\nf(X) -> {X}.\n"),
    [
        {timeout, 60, ?_assertMatch({Status, _}, stt(Args))}
     || {Status, Args} <- [{0, Folder}, {1, "examples/peano.erl"}, {2, "examples/peano.erl missing.erl"},
                           {2, "--no-project"}]
    ].

through_a_symlink_test() ->
    Folder = scratch("cli symlink"),
    ok = file:make_symlink(filename:absname("bin/stt"), filename:join(Folder, "stt")),
    write(Folder, "m.erl", "-module(m).\n-export([f/0]).\nf() -> length(?VALUE).\n"),
    ?assertMatch({1, <<"m.erl:3:8: this call to length/1 always fails", _/binary>>},
        command(Folder, "./stt --format=short -DVALUE=a m.erl 2>/dev/null")),
    ?assertEqual({0, <<>>}, command(Folder, "./stt --format=short -D 'VALUE=[]' m.erl 2>/dev/null")).

one_dirty_io_scheduler_test_() ->
    {timeout, 60, ?_assertMatch({1, _}, command(root(), "ERL_FLAGS='+S 1 +SDio 1' bin/stt --no-cache examples"))}.

bad_options_test_() ->
    [
        {Args, fun() ->
            {2, Text} = stt(Args),
            has(Text, Message)
        end}
     || {Args, Message} <- [
            {"--fromat json examples", "did you mean --format?"},
            {"--format xml examples", "one of text, short"},
            {"--jobs 0 examples", "--jobs needs a number"},
            {"examples -I", "-I needs a path"},
            {"-D 'X={' examples", "-D needs NAME or NAME=VALUE"},
            {"--disable badmach examples", "did you mean badmatch?"},
            {"--output no/such/folder examples/peano.erl", "cannot write no/such/folder"}
        ]
    ].

terminal_controls_are_escaped_test_() ->
    Folder = scratch("cli_controls"),
    File = write(Folder, "m.erl", "-module(m).\n-export([f/0]).\nf() -> '\e[2J'(1).\n'\e[2J'(a) -> ok.\n"),
    [
        {Format, fun() ->
            {1, Text} = stt(["--format ", Format, " '", File, "'"]),
            ?assertEqual(nomatch, binary:match(Text, <<"\e">>))
        end}
     || Format <- ["text", "short", "json", "sarif", "github"]
    ].

%% Each is signalled once it has shown that it is at work: the server by an answer, the command by a parse transform.
sigterm_ends_the_command_and_the_server_test_() ->
    {timeout, 120, fun() ->
        Folder = stt_test_support:tree("cli_signal", [
            {"m.erl", "-module(m). -compile({parse_transform, waits}).\n"},
            {"lib/waits.erl", "-module(waits). -export([parse_transform/2]).\n"
                              "parse_transform(_, _) -> io:put_chars(\"waiting\"), timer:sleep(infinity).\n"}]),
        {ok, _} = compile:file(Folder ++ "/lib/waits", [{outdir, Folder ++ "/lib"}]),
        Request = "{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"shutdown\"}",
        [begin
             Port = open_port({spawn_executable, stt_test_support:root() ++ "/bin/stt"},
                              [{args, Args}, {cd, Folder}, exit_status, stderr_to_stdout]),
             port_command(Port, ["Content-Length: ", integer_to_list(length(Request)), "\r\n\r\n", Request]),
             receive {Port, {data, _}} -> ok end,
             {os_pid, Pid} = erlang:port_info(Port, os_pid),
             os:cmd("kill -TERM " ++ integer_to_list(Pid)),
             ?assertEqual(143, receive {Port, {exit_status, Status}} -> Status end)
         end || Args <- [["-pa", "lib", "m.erl"], ["lsp"]]]
    end}.

a_mistyped_profile_fails_unless_it_is_built_test_() ->
    {timeout, 120, fun() ->
        Project = stt_test_support:tree("cli_profile", [{"rebar.config", ""}, {"src/m.erl", "-module(m).\n"}]),
        Run = fun() -> stt_test_support:stt(Project, "--profile tset") end,
        stt_test_support:matches({2, _} = Run(), "no profile tset; did you mean test\\?\n.* in 1 module"),
        ok = filelib:ensure_path(Project ++ "/_build/tset"),
        ?assertMatch({0, _}, Run())
    end}.
