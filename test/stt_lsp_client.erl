%% A bare client of `stt lsp'.
-module(stt_lsp_client).

-export([session/2, open/4, change/5, close/3, notify/3, request/3, frame/1, expect/2]).

-include_lib("stdlib/include/assert.hrl").

%% The folder lies outside the checkout, which is a project itself. `prepare' fills it before the server starts, and
%% gives the parameters of `initialize'.
session(Options, Test) ->
    Folder = stt_path:real(string:trim(os:cmd("mktemp -d"))),
    Prepare = maps:get(prepare, Options, fun(_) -> ["\"rootUri\": \"file://", Folder, "\""] end),
    Args = ["lsp", "--no-cache", "-pa", filename:dirname(code:which(?MODULE)) | maps:get(args, Options, [])],
    Command = filename:join(stt_test_support:root(), "bin/stt"),
    Server = open_port({spawn_executable, Command}, [{args, Args}, binary, exit_status]),
    put(received, <<>>),
    try
        ?assertMatch({match, _}, re:run(request(Server, "initialize", Prepare(Folder)), "hoverProvider")),
        Test(Server, Folder),
        send(Server, "\"id\": 0, \"method\": \"shutdown\""),
        expect(Server, "\"id\":0,\"result\":null"),
        send(Server, "\"method\": \"exit\""),
        receive {Server, {exit_status, Status}} -> ?assertEqual(0, Status) end
    after
        Server ! {self(), close},
        file:del_dir_r(Folder)
    end.

notify(Server, Method, Params) -> send(Server, ["\"method\": \"", Method, "\", \"params\": {", Params, "}"]).

request(Server, Method, Params) ->
    send(Server, ["\"id\": \"asked\", \"method\": \"", Method, "\", \"params\": {", Params, "}"]),
    expect(Server, "\"id\":\"asked\"").

close(Server, Folder, Name) ->
    notify(Server, "textDocument/didClose", ["\"textDocument\": {", document(Folder, Name, 0), "}"]).

open(Server, Folder, Name, Text) ->
    send(Server, ["\"method\": \"textDocument/didOpen\", \"params\": {\"textDocument\": {", document(Folder, Name, 1),
                  ", \"languageId\": \"erlang\", \"text\": ", quoted(Text), "}}"]).

change(Server, Folder, Name, Version, Text) ->
    send(Server, ["\"method\": \"textDocument/didChange\", \"params\": {\"textDocument\": {",
                  document(Folder, Name, Version), "}, \"contentChanges\": [{\"text\": ", quoted(Text), "}]}"]).

document(Folder, Name, Version) ->
    io_lib:format("\"uri\": \"file://~ts/~ts\", \"version\": ~b", [Folder, Name, Version]).

quoted(Text) -> io_lib:write_string(lists:flatten(Text)).

send(Server, Fields) -> port_command(Server, frame(unicode:characters_to_binary(["{", Fields, "}"]))).

frame(Body) -> ["Content-Length: ", integer_to_list(iolist_size(Body)), "\r\n\r\n", Body].

%% The next message that matches. The server's output holds nothing but messages.
expect(Server, Pattern) ->
    case binary:split(get(received), <<"\r\n\r\n">>) of
        [<<"Content-Length: ", Digits/binary>>, Rest] ->
            Length = binary_to_integer(Digits),
            case Rest of
                <<Body:Length/binary, Later/binary>> ->
                    put(received, Later),
                    case re:run(Body, Pattern) of nomatch -> expect(Server, Pattern); _ -> Body end;
                _ ->
                    expect_more(Server, Pattern)
            end;
        [_] ->
            expect_more(Server, Pattern)
    end.

expect_more(Server, Pattern) ->
    receive
        {Server, {data, Bytes}} -> put(received, <<(get(received))/binary, Bytes/binary>>), expect(Server, Pattern)
    after 60_000 -> error({no_message, Pattern})
    end.
