%% One clause leaves the port as text, and the caller packs it as an integer.
%% inputs: [{env, "8080"}]
-module(port_clause_keeps_text).
-export([run/1]).

run(Source) ->
    Port = port(Source),
    <<127, 0, 0, 1, Port:16>>.

port(default) -> 80;
port({fixed, N}) when is_integer(N) -> N;
port({env, Text}) when is_list(Text) -> Text. % error[doomed_result]
%% fix: port({env, Text}) when is_list(Text) -> list_to_integer(Text).
