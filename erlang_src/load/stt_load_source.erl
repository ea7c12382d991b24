%% A source file to Core Erlang, as erlc would read it.
-module(stt_load_source).

-export([forms/2, core/3, transforms/1, directives/1]).

-import(stt_load_file, [contents/1, extend_code_path/1, reach/2, refuse/1]).

-spec forms(file:filename(), map()) -> {[tuple()], Features :: [atom()]}.
forms(File, Options) ->
    Text = contents(File),
    _ = unicode:bom_to_encoding(Text) =:= {latin1, 0}
        orelse refuse("it starts with a byte-order mark, which erlc refuses too; save it as UTF-8 without one"),
    Folder = filename:dirname(File),
    Includes = [Folder, "." | maps:get(include_dirs, Options, [])] ++ [filename:join([Folder, "..", "include"])],
    Settings = [{includes, Includes}, {macros, maps:get(defines, Options, [])}, {location, {1, 1}}
                | [{features, [maybe_expr]} || binary:match(Text, <<"maybe_expr">>) =/= nomatch]],
    {Forms, _} = Parsed = preprocess(File, Settings),
    case [Path || {error, {_, epp, {include, lib, Path}}} <- Forms] of
        [] -> Parsed;
        _ -> extend_code_path(Options), preprocess(File, Settings)
    end.

-spec preprocess(file:filename(), [tuple()]) -> {[tuple()], Features :: [atom()]}.
preprocess(File, Settings) ->
    case epp:parse_file(File, [extra | Settings]) of
        {ok, Forms, Extra} -> {Forms, proplists:get_value(features, Extra, [])};
        {error, Why} -> refuse([epp:format_error(Why), "; check the -D options"])
    end.

-spec core([tuple()], Features :: [atom()], map()) -> cerl:c_module().
core(Forms, Features, Options) ->
    Code = case transforms(Forms) of
               [] -> lists:map(fun hide_behaviour/1, Forms);
               Transforms -> reach(Transforms, Options), Forms
           end,
    compiled(compile:noenv_forms(Code, [{features, Features} | stt_translate:core_options()])).

-spec transforms([tuple()]) -> [module()].
transforms(Forms) -> [Name || {parse_transform, Name} <- directives(Forms), is_atom(Name)].

-spec directives([tuple()]) -> [term()].
directives(Forms) -> lists:flatten([Options || {attribute, _, compile, Options} <- Forms]).

%% The linter would load the behaviour's module, which may be the user's, to ask for its callbacks.
-spec hide_behaviour(tuple()) -> tuple().
hide_behaviour({attribute, Anno, Key, Name}) when Key =:= behaviour; Key =:= behavior ->
    {attribute, Anno, stt_behaviour, Name};
hide_behaviour(Form) ->
    Form.

-spec compiled(term()) -> cerl:c_module().
compiled({ok, _, Core}) ->
    Core;
compiled({error, [{File, [{Location, Module, Why} | _]} | _], _}) ->
    Place = [[File, $:, integer_to_list(erl_anno:line(erl_anno:new(Location))), ": "] || Location =/= none],
    refuse([Place, string:replace(Module:format_error(Why), "\n", " ", all), "; ", remedy(Why)]).

-spec remedy(term()) -> string().
remedy({include, file, _}) -> "give its folder with -I";
remedy({include, lib, _}) -> "give that application's ebin with -pa";
remedy({undefined, _, _}) -> "define it with -D, or include its file";
remedy({undef_parse_transform, _}) -> "give its ebin with -pa";
remedy(Why) when Why =:= invalid_unicode; Why =:= cannot_parse ->
    "save it as UTF-8, or start it with the line %% coding: latin-1";
remedy(_) -> "correct it, so that erlc compiles it".
