%% A source file to Core Erlang, as the compiler would read it with its build's options.
-module(stt_load_source).

-export([forms/3, core/2, language_options/2]).

-import(stt_load_file, [reach/2, refuse/1]).

%% OTP's own transforms, which read nothing but the forms. Any other may read anything.
-define(PURE_TRANSFORMS, [ms_transform, qlc_pt, eunit_autoexport, eunit_striptests, merl_transform]).

%% The forms after the parse transforms, the options that they are compiled with, and a search for the paths that
%% decide them.
-spec forms(file:filename(), stt_builds:build(), map()) ->
    {[tuple()], [compile:option()], fun(() -> [file:filename()] | unknown)}.
forms(File, #{erl_opts := Built} = Build, Options) ->
    Given = [{i, Folder} || Folder <- maps:get(include_dirs, Options, [])]
        ++ [case Macro of {Name, Value} -> {d, Name, Value}; Name -> {d, Name} end
            || Macro <- maps:get(defines, Options, [])]
        ++ Built,
    {Parsed, Features, ErlOpts} = preprocessed(File, Build#{erl_opts := Given}, Options),
    Transforms = lists:uniq([Name || {parse_transform, Name} <- ErlOpts ++ directives(Parsed), is_atom(Name)]),
    reach(Transforms, Options),
    Forms = lists:foldl(fun(Transform, Code) -> transform(Transform, Code, ErlOpts) end, Parsed, Transforms),
    Inputs = case Transforms -- ?PURE_TRANSFORMS of
                 [] -> fun() -> stt_preprocess:inputs(File, Parsed, ErlOpts) end;
                 _ -> fun() -> unknown end
             end,
    {lists:flatmap(fun harmless/1, Forms), [{features, Features} | language_options(Forms, ErlOpts)], Inputs}.

%% A header that was guessed may include another that is missing.
-spec preprocessed(file:filename(), stt_builds:build(), map()) ->
    {[tuple()], Features :: [atom()], ErlOpts :: [term()]}.
preprocessed(File, #{erl_opts := ErlOpts} = Build, Options) ->
    {Forms, Features} = stt_preprocess:forms(File, Build, Options),
    case [{i, Folder} || not is_map_key(root, Build), Folder <- stt_headers:guess(File, Forms)] -- ErlOpts of
        [] -> {Forms, Features, ErlOpts};
        More -> preprocessed(File, Build#{erl_opts := ErlOpts ++ More}, Options)
    end.

%% Those of the module's own options and the compiler's that change what the code means. The others would have the
%% compiler print, write files, stop at a warning or give something other than Core Erlang.
-spec language_options([tuple()], [term()]) -> [compile:option()].
language_options(Forms, ErlOpts) -> lists:filter(fun is_of_language/1, directives(Forms) ++ ErlOpts).

-spec is_of_language(term()) -> boolean().
is_of_language({no_auto_import, _}) -> true;
is_of_language(Option) ->
    lists:member(Option, [export_all, no_auto_import, no_strict_record_tests, strict_record_tests, tuple_calls]).

-spec directives([tuple()]) -> [term()].
directives(Forms) -> lists:flatten([Options || {attribute, _, compile, Options} <- Forms]).

-spec harmless(tuple()) -> [tuple()].
harmless({attribute, Anno, compile, Options}) ->
    [{attribute, Anno, compile, Kept} || [_ | _] = Kept <- [language_options([], lists:flatten([Options]))]];
%% The linter would load the behaviour's module, which may be the user's, to ask for its callbacks.
harmless({attribute, Anno, Key, Name}) when Key =:= behaviour; Key =:= behavior ->
    [{attribute, Anno, stt_behaviour, Name}];
harmless(Form) ->
    [Form].

%% What a transform prints must not end up in the report.
-spec transform(module(), [tuple()], [term()]) -> [tuple()].
transform(Transform, Forms, ErlOpts) ->
    _ = code:ensure_loaded(Transform),
    _ = erlang:function_exported(Transform, parse_transform, 2)
        orelse refuse_error([], {none, compile, {undef_parse_transform, Transform}}),
    Output = group_leader(),
    group_leader(whereis(standard_error), self()),
    try Transform:parse_transform(located_for(Transform, Forms, ErlOpts), ErlOpts) of
        {error, Errors, _} -> refuse_first(Errors);
        {warning, Transformed, _} -> Transformed;
        Transformed -> Transformed
    catch
        _:Why ->
            _ = [refuse_error([], Error) || {error, Error} <- Forms],
            refuse(io_lib:format("the parse transform ~tw fails on it (~0tP); correct it, so that erlc compiles it",
                                 [Transform, Why, 8]))
    after
        group_leader(Output, self())
    end.

%% An old transform may ask for places without columns.
-spec located_for(module(), [tuple()], [term()]) -> [tuple()].
located_for(Transform, Forms, ErlOpts) ->
    Asked = [Wish || erlang:function_exported(Transform, parse_transform_info, 0),
                     Wish <- maps:to_list(Transform:parse_transform_info())],
    case lists:member({error_location, line}, Asked ++ ErlOpts ++ directives(Forms)) of
        true -> lists:map(fun without_columns/1, Forms);
        false -> Forms
    end.

-spec without_columns(tuple()) -> tuple().
without_columns({eof, {Line, _}}) -> {eof, Line};
without_columns({Kind, _} = Form) when is_atom(Kind) -> Form;
without_columns(Form) -> erl_parse:map_anno(fun(Anno) -> erl_anno:set_location(erl_anno:line(Anno), Anno) end, Form).

-spec core([tuple()], [compile:option()]) -> cerl:c_module().
core(Forms, Options) ->
    case compile:noenv_forms(Forms, [return_warnings | Options ++ stt_translate:core_options()]) of
        {ok, _, Core, Warnings} -> stt_translate:with_failures(Core, Warnings);
        {error, Errors, _} -> refuse_first(Errors)
    end.

-spec refuse_first([{file:filename(), [erl_lint:error_info()]}]) -> no_return().
refuse_first([{File, [Error | _]} | _]) -> refuse_error(File, Error).

-spec refuse_error(file:filename(), erl_lint:error_info()) -> no_return().
refuse_error(File, {Location, Module, Why}) ->
    Lines = [erl_anno:line(erl_anno:new(Location)) || Location =/= none, File =/= []],
    Place = [[File, $:, integer_to_list(Line), ": "] || Line <- Lines],
    Words = string:replace(Module:format_error(Why), "\n", " ", all),
    case [Text || Line <- Lines, Text <- [stt_syntax_error:explain(File, Line, Words)], Text =/= none] of
        [Text] -> refuse([Place, Text]);
        [] -> refuse([Place, Words, "; ", remedy(Why)])
    end.

-spec remedy(term()) -> string().
remedy({include, file, _}) -> "give its folder with -I";
remedy({include, lib, _}) -> "build the project, or give that application's ebin with -pa";
remedy({undefined, _, _}) -> "define it with -D, or include its file";
remedy({undef_parse_transform, _}) -> "build the project, or give its ebin with -pa";
remedy(Why) when Why =:= invalid_unicode; Why =:= cannot_parse ->
    "save it as UTF-8, or start it with the line %% coding: latin-1";
remedy(_) -> "correct it, so that erlc compiles it".
