%% Findings that the user has switched off: by `% stt:ignore' comments, `-stt' attributes and options.
-module(stt_suppress).

-export([filter/2, by_options/2]).

-define(IGNORE, "^%+\\s*stt:ignore\\b([a-zA-Z_, \t]*)").

%% `where' says what it is, for the remark on one that is unused or wrong.
-record(rule, {
    scope :: {line, binary(), pos_integer()} | {module, binary()} | {function, binary(), binary(), arity()} | invalid,
    codes = [] :: [string()],
    where :: unicode:chardata()
}).

%% The findings that nothing suppresses, and a remark on each suppression that suppresses nothing.
-spec filter([stt:finding()], Modules :: [map()]) -> {[stt:finding()], [unicode:chardata()]}.
filter(Findings, Modules) ->
    Files = lists:usort([stt_report:relative_path(S) || #{source := S} <- Modules] ++ [F || #{file := F} <- Findings]),
    Rules = lists:flatmap(fun comments/1, Files) ++ lists:flatmap(fun attributes/1, Modules),
    Kept = [Finding || Finding <- Findings, not lists:any(fun(Rule) -> covers(Rule, Finding) end, Rules)],
    {Kept, [remark(Rule) || Rule <- Rules, not lists:any(fun(Finding) -> covers(Rule, Finding) end, Findings)]}.

-spec covers(#rule{}, stt:finding()) -> boolean().
covers(#rule{scope = Scope, codes = Codes}, #{file := File, line := Line, module := M, function := F} = Finding) ->
    lists:member(Scope, [{line, File, Line}, {module, M}, {function, M, F, map_get(arity, Finding)}]) andalso
        (Codes =:= [] orelse lists:member(binary_to_list(map_get(code, Finding)), Codes)).

-spec remark(#rule{}) -> unicode:chardata().
remark(#rule{scope = invalid, where = Where}) ->
    [Where, " is not understood; write ignore, {ignore, Codes} or {ignore, Codes, [F/A]}"];
remark(#rule{codes = Codes, where = Where}) ->
    case Codes -- stt_report:codes() of
        [] -> [Where, " suppresses nothing; remove it"];
        [Code | _] -> [Where, " names the unknown code ", Code, stt_options:nearest(Code, stt_report:codes())]
    end.

%% A comment after code is for its own line, and one that stands alone for the line after its block of comments.
-spec comments(binary()) -> [#rule{}].
comments(File) ->
    case filelib:is_regular(File) andalso file:read_file(File) of
        {ok, Text} -> [Rule || binary:match(Text, <<"stt:ignore">>) =/= nomatch, Rule <- scan(File, Text)];
        _ -> []
    end.

-spec scan(binary(), binary()) -> [#rule{}].
scan(File, Text) ->
    Chars =
        case unicode:characters_to_list(Text) of
            Decoded when is_list(Decoded) -> Decoded;
            _ -> binary_to_list(Text)
        end,
    case erl_scan:string(Chars, 1, [return_comments]) of
        {ok, Tokens, _} ->
            Code = lists:usort([erl_scan:line(Token) || Token <- Tokens, erl_scan:category(Token) =/= comment]),
            [
                #rule{
                    scope = {line, File, hd([Next || Next <- Code, Next >= Line] ++ [Line])},
                    codes = string:lexemes(Codes, ", \t"),
                    where = [File, $:, integer_to_list(Line), ": stt:ignore"]
                }
             || {comment, _, Comment} = Token <- Tokens,
                Line <- [erl_scan:line(Token)],
                {match, [Codes]} <- [re:run(Comment, ?IGNORE, [unicode, {capture, [1], list}])]
            ];
        {error, _, _} ->
            []
    end.

-spec attributes(map()) -> [#rule{}].
attributes(#{module := Module, source := Source, attributes := Values}) ->
    [
        Rule#rule{where = io_lib:format("~ts: -stt(~0tp)", [stt_report:relative_path(Source), Value])}
     || Value <- lists:flatten(Values), Rule <- attribute(Module, Value)
    ].

-spec attribute(binary(), term()) -> [#rule{}].
attribute(Module, Value) ->
    Rule = fun(Scope, Codes) ->
        #rule{scope = Scope, codes = [atom_to_list(Code) || Code <- lists:flatten([Codes]), Code =/= all], where = ""}
    end,
    Function = fun({Name, Arity}) when is_integer(Arity) -> {function, Module, atom_to_binary(Name), Arity} end,
    try
        case Value of
            ignore -> [Rule({module, Module}, all)];
            {ignore, Codes} -> [Rule({module, Module}, Codes)];
            {ignore, Codes, Functions} -> [Rule(Function(Each), Codes) || Each <- lists:flatten([Functions])]
        end
    catch
        error:_ -> [Rule(invalid, all)]
    end.

-spec by_options([stt:finding()], map()) -> [stt:finding()].
by_options(Findings, Options) ->
    Disabled = [atom_to_binary(Code) || Code <- maps:get(disable, Options, [])],
    Globs = [glob(Glob) || Glob <- maps:get(exclude_paths, Options, [])],
    [
        Finding
     || #{code := Code, file := File} = Finding <- Findings,
        not lists:member(Code, Disabled),
        lists:all(fun(Glob) -> re:run(File, Glob, [unicode]) =:= nomatch end, Globs)
    ].

%% A glob that matches a folder takes in all below it.
-spec glob(string()) -> unicode:chardata().
glob(Glob) -> ["\\A", pattern(unicode:characters_to_list(stt_report:relative_path(Glob))), "(/|\\z)"].

-spec pattern(string()) -> unicode:chardata().
pattern("**/" ++ Rest) -> ["(.*/)?" | pattern(Rest)];
pattern("**" ++ Rest) -> [".*" | pattern(Rest)];
pattern("*" ++ Rest) -> ["[^/]*" | pattern(Rest)];
pattern("?" ++ Rest) -> ["[^/]" | pattern(Rest)];
pattern([Char | Rest]) -> [io_lib:format("\\x{~.16b}", [Char]) | pattern(Rest)];
pattern([]) -> [].
