%% The catalogue module is generated under a name that is built from strings.
%% inputs: [en]
-module(load_computed_name).
-export([run/1]).

run(_) ->
    build("en", <<"hello">>),
    byte_size(load_computed_name__text_en:greeting()).

build(Lang, Text) ->
    Mod = list_to_atom(?MODULE_STRING ++ "__text_" ++ Lang),
    Forms = [{attribute, 1, module, Mod}, {attribute, 1, export, [{greeting, 0}]},
             {function, 1, greeting, 0, [{clause, 1, [], [], [erl_parse:abstract(Text)]}]}],
    {ok, Mod, Beam} = compile:forms(Forms),
    code:purge(Mod),
    code:load_binary(Mod, "catalogue", Beam).
