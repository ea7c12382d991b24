%% A line that ends after its name is malformed, and the parser fails on it.
%% inputs: ["cpu load"]
-module(parser_fails_at_early_end).
-export([run/1]).

run(Line) ->
    {Name, Rest} = name(Line, []),
    {Name, fields(Rest)}.

name([], Name) -> {lists:reverse(Name), []};
name([$\s | _] = Rest, Name) -> {lists:reverse(Name), Rest};
name([Char | Rest], Name) -> name(Rest, [Char | Name]).

fields([$\s | Fields]) -> Fields.
