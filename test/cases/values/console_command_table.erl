%% The table of commands maps `uptime` to a function of no arguments, and every command is given its words.
%% inputs: ["uptime", "uptime now"]
-module(console_command_table).
-export([run/1]).

run(Line) ->
    [Name | Words] = string:lexemes(Line, " "),
    case maps:find(Name, commands()) of
        {ok, {Module, Function}} -> Module:Function(Words);
        error -> "no such command"
    end.

commands() ->
    #{"echo" => {console_command_table__builtin, echo}, % warning[rejected_value]
      "count" => {console_command_table__builtin, count},
      "uptime" => {console_command_table__builtin, uptime}}.
