%% Findings that the user has switched off: by `% stt:ignore' comments, `-stt' attributes and options.
-module(stt_suppress).

-export([rules/2, filter/2, unused/1, by_options/2]).
-export_type([rules/0]).

-define(IGNORE, "^[%#]+\\s*stt\\s*:\\s*ignore\\b([a-zA-Z_, \t]*)").

%% `where' says what it is, for the remark on one that is unused or wrong.
-record(rule, {
    scope :: {line, binary(), pos_integer()} | {module, binary()} | {function, binary(), binary(), arity()} | invalid,
    codes = [] :: [string()],
    where :: unicode:chardata(),
    is_used = false :: boolean()
}).

-opaque rules() :: [#rule{}].

%% The suppressions in the checked modules and at these findings.
-spec rules([stt:finding()], Result :: #{modules := [map()], texts := stt_load_file:texts(), _ => _}) -> rules().
rules(Findings, #{modules := Modules} = Result) ->
    Source = fun(#{source := Path}) -> stt_report:relative_path(Path) end,
    Texts = texts(lists:usort([Path || #{source := Path} <- Modules] ++ [File || #{file := File} <- Findings]), Result),
    %% The lines of a stale beam are not those of its source, so nothing can be said of a comment there.
    Stale = [Source(Module) || #{outdated_by := _} = Module <- Modules],
    Comments = [Rule#rule{is_used = lists:member(File, Stale)} || {File, Text} <- Texts, Rule <- comments(File, Text)],
    [Rule#rule{is_used = IsUsed orelse lists:any(fun(Finding) -> covers(Rule, Finding) end, Findings)}
     || #rule{is_used = IsUsed} = Rule <- Comments ++ lists:flatmap(fun attributes/1, Modules)].

-spec filter([stt:finding()], rules()) -> [stt:finding()].
filter(Findings, Rules) -> [Finding || Finding <- Findings, not lists:any(fun(R) -> covers(R, Finding) end, Rules)].

%% A remark on each suppression that suppresses nothing.
-spec unused(rules()) -> [unicode:chardata()].
unused(Rules) -> [remark(Rule) || #rule{is_used = false} = Rule <- Rules].

-spec covers(#rule{}, stt:finding()) -> boolean().
covers(#rule{scope = Scope, codes = Codes}, #{file := File, line := Line, module := M, function := F} = Finding) ->
    %% A callback's finding may stand at a part of the result. A comment on the result itself covers it too.
    Result = [{line, File, Returned} || #{code := <<"callback_result">>, trace := [#{line := Returned} | _],
                                          message := Message} <- [Finding],
                                        string:find(Message, "this part of the result") =/= nomatch],
    lists:member(Scope, [{line, File, Line}, {module, M}, {function, M, F, map_get(arity, Finding)} | Result]) andalso
        (Codes =:= [] orelse lists:member(binary_to_list(map_get(code, Finding)), Codes)).

-spec remark(#rule{}) -> unicode:chardata().
remark(#rule{scope = invalid, where = Where}) ->
    [Where, " is not understood; write ignore, {ignore, Codes} or {ignore, Codes, [F/A]}"];
remark(#rule{codes = Codes, where = Where}) ->
    case Codes -- stt_report:codes() of
        [] -> [Where, " suppresses nothing; remove it"];
        [Code | _] -> [Where, " names the unknown code ", Code, stt_options:nearest(Code, stt_report:codes())]
    end.

%% Those of the files that may hold a comment, under the paths that findings show.
-spec texts([binary()], Result :: map()) -> [{File :: binary(), Text :: binary()}].
texts(Files, Result) ->
    Saved = stt_nif:read_files([stt_path:native(unicode:characters_to_list(File)) || File <- Files]),
    All = [{File, text(stt_load_file:unsaved(File, Result), OnDisk)} || {File, OnDisk} <- lists:zip(Files, Saved)],
    IsMarked = fun({_, Text}) ->
        binary:match(Text, <<"stt">>) =/= nomatch andalso re:run(Text, "stt\\s*:\\s*ignore") =/= nomatch
    end,
    {Paths, Texts} = lists:unzip(lists:filter(IsMarked, All)),
    lists:ukeysort(1, lists:zip(stt_report:relative_paths(Paths), Texts)).

-spec text(Unsaved :: {ok, binary()} | error, Saved :: binary() | nil) -> binary().
text({ok, Text}, _) -> Text;
text(error, nil) -> <<>>;
text(error, Text) -> Text.

%% A comment after code is for its own line, and one that stands alone for the line after its block of comments.
-spec comments(File :: binary(), Text :: binary()) -> [#rule{}].
comments(File, Text) ->
    Comments = case stt_elixir_source:is_source(File) of
                   true -> stt_elixir_source:comments(Text);
                   false -> erlang_comments(Text)
               end,
    [#rule{scope = {line, File, Covered}, codes = string:lexemes(Codes, ", \t"),
           where = [File, $:, integer_to_list(Line), ": stt:ignore"]}
     || {Line, Covered, Comment} <- Comments,
        {match, [Codes]} <- [re:run(Comment, ?IGNORE, [unicode, {capture, [1], list}])]].

-spec erlang_comments(binary()) -> [{Line :: pos_integer(), Covered :: pos_integer(), Comment :: string()}].
erlang_comments(Text) ->
    case erl_scan:string(stt_load_file:characters(Text), 1, [return_comments]) of
        {ok, Tokens, _} ->
            Code = lists:usort([erl_scan:line(Token) || Token <- Tokens, erl_scan:category(Token) =/= comment]),
            [{Line, hd([Next || Next <- Code, Next >= Line] ++ [Line]), Comment}
             || {comment, _, Comment} = Token <- Tokens, string:find(Comment, "stt") =/= nomatch,
                Line <- [erl_scan:line(Token)]];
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
