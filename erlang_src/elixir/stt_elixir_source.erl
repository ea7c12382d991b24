%% What an Elixir source file holds as it is written. It is parsed, and no macro is run.
-module(stt_elixir_source).

-export([is_source/1, text/1, written/1, result_key/1, leaves/1, comments/1]).
-export_type([ast/0, slot/0, place/0, written/0]).

-type ast() :: term().
-type place() :: {Line :: non_neg_integer(), Column :: non_neg_integer()}.
%% How a node is found again once macros are expanded: a call, an operator or a special form by its line and name, and
%% a function's clause by its line. A literal has lost its line by then, so it goes by that of its function's clause.
-type slot() :: {Line :: non_neg_integer(), Name :: atom() | {head} | {result, term()}}.
%% The nodes in each slot, parts before the whole.
-type written() :: #{slot() => [{place(), ast()}]}.
-type found() :: [{slot(), place(), ast()}].

-define(IS_DEFINITION(Name), Name =:= def; Name =:= defp; Name =:= defmacro; Name =:= defmacrop;
                             Name =:= defguard; Name =:= defguardp; Name =:= defdelegate).

-spec is_source(file:filename_all()) -> boolean().
is_source(Path) -> lists:member(filename:extension(Path), [".ex", ".exs", <<".ex">>, <<".exs">>]).

-spec text(file:filename()) -> binary() | none.
text(Path) ->
    case filelib:is_regular(Path, prim_file) andalso prim_file:read_file(Path) of
        {ok, Text} -> Text;
        _ -> none
    end.

-spec written(file:filename()) -> written() | none.
written(Path) ->
    case parse(text(Path)) of
        {ok, Ast, _} ->
            maps:groups_from_list(fun({Slot, _, _}) -> Slot end, fun({_, Place, Node}) -> {Place, Node} end,
                                  lists:reverse(walk(Ast, 0, [])));
        _ ->
            none
    end.

-spec parse(binary() | none) -> {ok, ast(), Comments :: [map()]} | {error, term()}.
parse(Text) ->
    Options = [{columns, true}, {warnings, false}, {emit_warnings, false},
               {literal_encoder, fun(Literal, Meta) -> {ok, {'__literal__', Meta, [Literal]}} end}],
    try
        stt_elixir_install:call('Elixir.Code', string_to_quoted_with_comments, [<<Text/binary>>, Options])
    catch
        error:Why -> {error, Why}
    end.

-spec walk(ast(), Clause :: non_neg_integer(), found()) -> found().
walk({Define, Meta, [Head | _] = Args}, _, Found) when ?IS_DEFINITION(Define) ->
    Line = line(Meta),
    [{{Line, {head}}, head_place(Head, Meta), Head} | walk(Args, Line, Found)];
walk({'->', Meta, [Patterns, Body] = Args}, Clause, Found) ->
    [{{line(Meta), '->'}, start(Patterns, place(Meta)), Args} | result(Body, Clause, walk(Args, Clause, Found))];
walk({{'__literal__', _, [Key]}, Body}, Clause, Found) when Key =:= do; Key =:= 'else' ->
    result(Body, Clause, walk(Body, Clause, Found));
walk({'|>', _, [Left, {Name, Meta, Context}]}, Clause, Found) when is_atom(Context) ->
    walk({Name, Meta, [Left]}, Clause, Found);
walk({'|>', _, [Left, {Callee, Meta, Args}]}, Clause, Found) ->
    walk({Callee, Meta, [Left | Args]}, Clause, Found);
walk({{'.', _, [Receiver | Name]}, Meta, Args} = Node, Clause, Found) ->
    Slot = {line(Meta), case Name of [Function] -> Function; [] -> '.' end},
    [{Slot, start(Receiver, place(Meta)), Node} | walk([Receiver | Args], Clause, Found)];
walk({Name, Meta, Args}, Clause, Found) when is_atom(Name), is_list(Args) ->
    [{{line(Meta), Name}, place(Meta), Args} | walk(Args, Clause, Found)];
walk({Callee, _, Args}, Clause, Found) when is_list(Args) ->
    walk([Callee | Args], Clause, Found);
walk({Left, Right}, Clause, Found) ->
    walk([Left, Right], Clause, Found);
walk([First | Rest], Clause, Found) ->
    walk(Rest, Clause, walk(First, Clause, Found));
walk(_, _, Found) ->
    Found.

-spec head_place(ast(), Definition :: [tuple()]) -> place().
head_place({'when', _, [Head | _]}, Definition) -> head_place(Head, Definition);
head_place({_, Meta, _} = Head, _) -> start(Head, place(Meta));
head_place(_, Definition) -> place(Definition).

-spec result(ast(), Clause :: non_neg_integer(), found()) -> found().
result({'__block__', _, [_ | _] = Steps}, Clause, Found) -> result(lists:last(Steps), Clause, Found);
result({'__literal__', Meta, [Value]}, Clause, Found) -> [{{Clause, result_key(Value)}, place(Meta), Value} | Found];
result(_, _, Found) -> Found.

%% What a literal has in common as it is written and as it is expanded.
-spec result_key(ast()) -> {result, term()}.
result_key({{'__literal__', _, [Tag]}, Value}) -> result_key({Tag, Value});
result_key({Tag, _}) when is_atom(Tag) -> {result, {Tag}};
result_key({_, _}) -> {result, {}};
result_key(List) when is_list(List) -> {result, [[] || List =/= []]};
result_key(Other) -> {result, Other}.

%% The variables and plain literals in a node, which expansion leaves much as they are.
-spec leaves(ast()) -> [term()].
leaves({'__aliases__', _, _}) -> [];
leaves({Variable, _, Context}) when is_atom(Context) -> [{Variable}];
leaves({'.', _, [Receiver | _]}) -> [Leaf || not is_atom(Receiver), Leaf <- leaves(Receiver)];
leaves({Form, _, Args}) when is_atom(Form) -> leaves(Args);
leaves({Callee, _, Args}) -> leaves([Callee | Args]);
leaves({Left, Right}) -> leaves([Left, Right]);
leaves(List) when is_list(List) -> lists:flatmap(fun leaves/1, List);
leaves(Literal) -> [Literal].

%% The leftmost place in the node on the line of `Place', or that place itself.
-spec start(ast(), place()) -> place().
start({Form, Meta, Args}, {Line, _} = Place) ->
    start([Form | Args], hd([Own || {At, Column} = Own <- [place(Meta)], At =:= Line, Column > 0, Own < Place]
                            ++ [Place]));
start([First | Rest], Place) -> start(Rest, start(First, Place));
start(_, Place) -> Place.

-spec line([tuple()]) -> non_neg_integer().
line(Meta) -> proplists:get_value(line, Meta, 0).

-spec place([tuple()]) -> place().
place(Meta) -> {line(Meta), proplists:get_value(column, Meta, 0)}.

%% Each comment with the line of code that it is for: its own, or the next if it stands alone.
-spec comments(binary()) -> [{Line :: pos_integer(), Covered :: pos_integer(), Comment :: string()}].
comments(Text) ->
    case parse(Text) of
        {ok, _, Comments} ->
            Lines = [string:trim(Line) || Line <- binary:split(Text, <<"\n">>, [global])],
            Alone = [{Line, string:trim(Comment)} || #{line := Line, text := Comment} <- Comments],
            Code = [Number || {Number, Line} <- lists:enumerate(Lines) -- Alone, Line =/= <<>>],
            [{Line, hd([Next || Next <- Code, Next >= Line] ++ [Line]), unicode:characters_to_list(Comment)}
             || #{line := Line, text := Comment} <- Comments];
        _ ->
            []
    end.
