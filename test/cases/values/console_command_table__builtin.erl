-module(console_command_table__builtin).
-export([echo/1, count/1, uptime/0]).
%% fix: -export([echo/1, count/1, uptime/1]).

echo(Words) -> lists:join(" ", Words).

count(Words) -> integer_to_list(length(Words)).

uptime() ->
%% fix: uptime(_Words) ->
    {Millis, _} = erlang:statistics(wall_clock),
    integer_to_list(Millis div 1000).
