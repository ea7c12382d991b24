%% A wrapper's result is always a tagged pair, and is split as if it were the contents.
%% inputs: ["/nonexistent/stt-case"]
-module(read_file_result_unwrapped).
-export([run/1]).

run(Path) -> binary:split(contents(Path), <<"\n">>, [global]). % error[badarg]
%% fix: run(Path) -> binary:split(element(2, contents(Path)), <<"\n">>, [global]).

contents(Path) ->
    case file:read_file(Path) of
        {ok, Bin} -> {ok, Bin};
        {error, _} -> {ok, <<>>}
    end.
