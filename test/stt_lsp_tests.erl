%% The language server, with Neovim as its client, and with a bare one for what no editor would send.
-module(stt_lsp_tests).
-include_lib("eunit/include/eunit.hrl").

%% As a parse transform, this module holds up the check of any text that has the attribute `-endless'.
-export([parse_transform/2]).

-import(stt_test_support, [root/0, scratch/1, write/3, command/2, faulty/1]).
-import(stt_lsp_client, [session/2, open/4, change/5, frame/1, expect/2]).

neovim_test_() ->
    {timeout, 300, fun() ->
        Project = scratch("lsp é #1"),
        write(Project, "rebar.config", "{erl_opts, [{d, 'SQUARE', square}]}.\n"),
        write(Project, "src/shop.app.src", "{application, shop, []}.\n"),
        write(Project, "include/shapes.hrl", "-define(SHAPE, ?SQUARE).\n"),
        write(Project, "src/shapes.erl", "-module(shapes).\n-export([area/1]).\narea({?SQUARE, S}) -> S * S.\n"),
        write(Project, "src/shop.erl", "-module(shop).\n-export([price/1]).\nprice(S) -> shapes:area({square, S}).\n"),
        {Status, Output} = command(Project, ["XDG_CACHE_HOME=$PWD/cache XDG_STATE_HOME=$PWD/cache STT='", root(),
                                             "/bin/stt' nvim --headless --clean -n -i NONE -S '", root(),
                                             "/test/editor/neovim.lua' </dev/null"]),
        ?assertEqual({0, true}, {Status, string:find(Output, "passed") =/= nomatch}, Output)
    end}.

bare_client_test_() ->
    [{Name, {timeout, 120, fun() -> session(#{}, Test) end}} || {Name, Test} <- [
        {"a bad message gets an error, and ends nothing", fun bad_messages/2},
        {"a newer edit ends an older check", fun newer_edit/2},
        {"a file that is not open follows the disk and the open files", fun closed_files/2},
        {"columns are right in a Latin-1 file", fun latin1/2},
        {"a broken configuration is shown, and checks go on once it is mended", fun broken_configuration/2}
    ]].

bad_messages(Server, Folder) ->
    Bad = [{frame("{\"id\": 1"), "\"id\":null.*-32700"},
           {frame(<<"\"", 255, "\"">>), "-32700"},
           {frame(lists:duplicate(100_000, $[)), "-32700"},
           {frame("[]"), "-32600"},
           {frame("{\"id\": 2}"), "\"id\":2.*-32600"},
           {frame("{\"id\": 3, \"method\": \"unknown\"}"), "\"id\":3.*-32601"},
           {frame("{\"id\": 4, \"method\": \"textDocument/hover\", \"params\": 1}"), "\"id\":4.*-32602"},
           {frame("{\"method\": \"textDocument/didOpen\"}"), "logMessage.*didOpen: bad parameters"},
           {frame(binary:copy(<<" ">>, 17 bsl 20)), "-32600.*longer than 16 MB"},
           {"Content-Length: 99999999999999\r\n\r\n", "-32600"},
           {"Content-Length: 2\r\n\r\n{}Content-Length: many\r\n\r\n", "names no method"}],
    [port_command(Server, Bytes) andalso expect(Server, Answer) || {Bytes, Answer} <- Bad],
    open(Server, Folder, "m.erl", faulty("m")),
    expect(Server, "function_clause").

newer_edit(Server, Folder) ->
    Started = filename:join(Folder, "started"),
    open(Server, Folder, "m.erl",
         ["-module(m).\n-compile({parse_transform, ", ?MODULE_STRING, "}).\n-endless(\"", Started, "\").\n"]),
    wait_for(Started),
    change(Server, Folder, "m.erl", 2, faulty("m")),
    ?assertMatch({match, _}, re:run(expect(Server, "publishDiagnostics"), "function_clause.*\"version\":2")).

parse_transform(Forms, _) ->
    [begin io:put_chars("This is no message.\n"), ok = file:write_file(Path, ""), timer:sleep(infinity) end
     || {attribute, _, endless, Path} <- Forms],
    Forms.

wait_for(Path) -> filelib:is_file(Path) orelse (timer:sleep(10) =:= ok andalso wait_for(Path)).

closed_files(Server, Folder) ->
    Caller = fun(Argument) -> ["-module(caller).\n-export([f/0]).\nf() -> callee:g(", Argument, ").\n"] end,
    Callee = fun(Pattern) -> ["-module(callee).\n-export([g/1]).\ng(", Pattern, ") -> ok.\n"] end,
    write(Folder, "caller.erl", Caller("a")),
    write(Folder, "callee.erl", Callee("a")),
    open(Server, Folder, "callee.erl", Callee("b")),
    expect(Server, "caller.erl.*function_clause"),
    write(Folder, "caller.erl", Caller("b")),
    change(Server, Folder, "callee.erl", 2, Callee("b")),
    expect(Server, "caller.erl\",\"diagnostics\":\\[\\]"),
    %% The last text that parsed stands in for one that does not.
    write(Folder, "caller.erl", Caller("c")),
    change(Server, Folder, "callee.erl", 3, Callee("(")),
    expect(Server, "callee.erl: not checked: .*syntax error"),
    expect(Server, "caller.erl.*function_clause").

latin1(Server, Folder) ->
    open(Server, Folder, "m.erl", "%% coding: latin-1\n-module(m).\n-export([f/0]).\nf() -> {\"éé\", hd([])}.\n"),
    expect(Server, "\"start\":{\"line\":3,\"character\":14},\"end\":{\"line\":3,\"character\":20}").

broken_configuration(Server, Folder) ->
    write(Folder, "rebar.config", "{erl_opts"),
    write(Folder, "src/m.erl", faulty("m")),
    open(Server, Folder, "src/m.erl", faulty("m")),
    expect(Server, "showMessage.*rebar.config"),
    write(Folder, "rebar.config", ""),
    change(Server, Folder, "src/m.erl", 2, faulty("m")),
    expect(Server, "function_clause").
