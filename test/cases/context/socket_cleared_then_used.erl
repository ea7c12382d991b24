%% Closing clears the transport field, which is then called.
%% inputs: [<<"x">>]
-module(socket_cleared_then_used).
-export([run/1, close/1, send/2]).

-record(conn, {writer, sent = 0}).

run(Data) ->
    Conn = #conn{writer = fun iolist_size/1},
    send(Data, close(Conn)). % error[badfun]
%% fix:     close(send(Data, Conn)).

close(Conn) -> Conn#conn{writer = undefined}.
send(Data, Conn = #conn{writer = Write, sent = N}) -> Conn#conn{sent = N + Write(Data)}.
