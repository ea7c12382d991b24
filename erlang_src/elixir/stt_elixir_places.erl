%% Gives each node that the user wrote its line and column, and takes its place from each that a macro made.
%%
%% In debug_info the macros are expanded, what they made has the line of their call, and columns may be missing. So each
%% node is looked for in the source. Elixir's translation to Erlang keeps only lines, so a number goes through in their
%% stead, and `restore/2' exchanges it for the place.
-module(stt_elixir_places).

-export([number/2, restore/2]).
-export_type([places/0]).

-type ast() :: stt_elixir_source:ast().
-type slot() :: stt_elixir_source:slot().
-type place() :: stt_elixir_source:place().
-type id() :: non_neg_integer().
-opaque places() :: #{id() => place()}.

%% How a number gets its place: outright, as the Nth node of its slot, or as a literal inside another node.
-type claim() :: {at, place()} | {nth, pos_integer(), slot(), ast()} | {result, slot(), Around :: id()}.

-record(walk, {
    %% Without a source, all that shows no sign of a macro counts as written.
    written :: stt_elixir_source:written() | none,
    origin = user :: user | macro,
    clause = 0 :: non_neg_integer(),
    counts = #{} :: #{slot() => pos_integer()},
    claims = #{} :: #{id() => claim()}
}).

-define(NOWHERE, 0).
%% Above any real line: the compiler takes a clause on the line of its module for a generated one.
-define(FIRST_ID, 10_000_000).
%% Each node of a slot is compared with each written one, unless the line has more than this.
-define(MAX_COMPARED, 8).

-spec number(Definitions, stt_elixir_source:written() | none) -> {Definitions, places()} when Definitions :: [tuple()].
number(Definitions, Source) ->
    Written = case is_current(Source, Definitions) of true -> Source; false -> none end,
    {Numbered, Walk} = lists:mapfoldl(fun definition/2, #walk{written = Written}, Definitions),
    {Numbered, maps:map(fun(Id, _) -> place(Id, Walk) end, Walk#walk.claims)}.

%% A source that has changed since it was compiled has its functions elsewhere.
-spec is_current(stt_elixir_source:written() | none, [tuple()]) -> boolean().
is_current(none, _) ->
    false;
is_current(Written, Definitions) ->
    [] =:= [Name || {{Name, _}, _, _, Clauses} <- Definitions, {Meta, _, _, _} <- Clauses, not is_quoted(Meta),
                    Line <- [line(Meta)], Line > 0, maps:with([{Line, {head}}, {Line, Name}], Written) =:= #{}].

-spec is_quoted([tuple()]) -> boolean().
is_quoted(Meta) -> lists:any(fun(Key) -> lists:keymember(Key, 1, Meta) end, [context, file, generated]).

-spec definition(tuple(), #walk{}) -> {tuple(), #walk{}}.
definition({Name, Kind, Meta, Clauses}, Walk) ->
    {Head, _, Headed} = head(Meta, Walk),
    {Numbered, Done} = lists:mapfoldl(fun clause/2, Headed, Clauses),
    {{Name, Kind, Head, Numbered}, Done}.

-spec clause(tuple(), #walk{}) -> {tuple(), #walk{}}.
clause({Meta, Patterns, Guards, Body}, #walk{written = Written} = Walk) ->
    %% Under `file', lines are those of the macro's own source.
    IsForeign = lists:keymember(file, 1, Meta) orelse Written =:= none andalso is_quoted(Meta),
    Origin = case IsForeign of true -> macro; false -> user end,
    {Head, Id, Headed} = head(Meta, Walk#walk{origin = Origin, clause = line(Meta)}),
    {[NewPatterns, NewGuards], Entered} = walk([Patterns, Guards], Headed),
    {NewBody, Done} = body(Body, Id, Entered),
    {{Head, NewPatterns, NewGuards, NewBody}, Done}.

%% A function that a macro made keeps its line, for the trace of a call that fails in it.
-spec head([tuple()], #walk{}) -> {[tuple()], Written :: id(), #walk{}}.
head(Meta, #walk{written = Written} = Walk) ->
    Slot = {line(Meta), {head}},
    {Place, IsWritten} = case Written of
                             #{Slot := [{First, _} | _]} -> {First, true};
                             _ -> {{line(Meta), 0}, Written =:= none andalso not is_quoted(Meta)}
                         end,
    {Id, Claimed} = claim({at, Place}, Walk),
    Numbered = numbered(lists:keydelete(file, 1, Meta), Id),
    case IsWritten of
        true -> {Numbered, Id, Claimed};
        false -> {[{generated, true} | Numbered], ?NOWHERE, Claimed}
    end.

-spec walk(ast(), #walk{}) -> {ast(), #walk{}}.
walk({'case', Meta, [Subject, [{do, Clauses}]]} = Node, Walk) ->
    %% `if', `&&' and their like make cases, which must not be taken for one that is written on the same line.
    IsMade = lists:keymember(optimize_boolean, 1, Meta) orelse lists:any(fun is_made/1, Clauses),
    Names = fun(Name) -> [Name || not IsMade] end,
    {NewSubject, Entered} = walk(Subject, Walk),
    {NewClauses, Left} = lists:mapfoldl(fun(Arm, Now) -> arm(Arm, Names('->'), Now) end, Entered, Clauses),
    {Id, Done} = find(Names('case'), Node, Left),
    {{'case', numbered(Meta, Id), [NewSubject, [{do, NewClauses}]]}, Done};
walk({'->', _, [_, _]} = Arm, Walk) ->
    arm(Arm, ['->' || not is_made(Arm)], Walk);
walk({{'.', DotMeta, Callee}, Meta, Args} = Call, Walk) ->
    {[NewCallee, NewArgs], Left} = walk([Callee, Args], Walk),
    {Id, Done} = find(names(Call), Call, Left),
    {{{'.', numbered(DotMeta, Id), NewCallee}, numbered(Meta, Id), NewArgs}, Done};
walk({Name, Meta, Args} = Node, Walk) when is_list(Args) ->
    {NewArgs, Left} = walk(Args, Walk),
    {Id, Done} = find(names(Node), Node, Left),
    {{Name, numbered(Meta, Id), NewArgs}, Done};
walk({Variable, Meta, Context}, Walk) ->
    {{Variable, numbered(Meta, ?NOWHERE), Context}, Walk};
walk({Left, Right}, Walk) ->
    {[NewLeft, NewRight], Done} = walk([Left, Right], Walk),
    {{NewLeft, NewRight}, Done};
walk(List, Walk) when is_list(List) ->
    lists:mapfoldl(fun walk/2, Walk, List);
walk(Literal, Walk) ->
    {Literal, Walk}.

-spec arm(ast(), [atom()], #walk{}) -> {ast(), #walk{}}.
arm({'->', Meta, [Patterns, Body]} = Arm, Names, Walk) ->
    {NewPatterns, Entered} = walk(Patterns, Walk),
    {Id, Found} = find(Names, Arm, Entered),
    {NewBody, Done} = body(Body, Id, Found),
    {{'->', numbered(Meta, Id), [NewPatterns, NewBody]}, Done}.

%% A literal has no meta, so one that is a result gets a block around it.
-spec body(ast(), Around :: id(), #walk{}) -> {ast(), #walk{}}.
body({'__block__', Meta, [_ | _] = Steps}, Around, Walk) ->
    {First, Entered} = walk(lists:droplast(Steps), Walk),
    {Last, Done} = body(lists:last(Steps), Around, Entered),
    {{'__block__', numbered(Meta, ?NOWHERE), First ++ [Last]}, Done};
body({_, _, _} = Node, _, Walk) ->
    walk(Node, Walk);
body(Literal, Around, #walk{clause = Clause} = Walk) ->
    Slot = {Clause, stt_elixir_source:result_key(Literal)},
    {NewLiteral, Left} = walk(Literal, Walk),
    {Id, Done} = claim({result, Slot, Around}, counted(Slot, Left)),
    {{'__block__', [{line, Id}], [NewLiteral]}, Done}.

%% Whether it is marked as generated, or takes or binds a macro's own variable.
-spec is_made(ast()) -> boolean().
is_made({'->', Meta, [Patterns, _]}) -> is_made({'{}', Meta, Patterns});
is_made({_, _, [{'when', Meta, Patterns}]}) -> is_made({'{}', Meta, Patterns});
is_made({_, Meta, Args}) ->
    lists:keymember(generated, 1, Meta)
        orelse [] =/= [Variable || {Variable, Own, Context} <- Args, is_atom(Context), lists:keymember(counter, 1, Own),
                                   Context =/= nil, Context =/= elixir_fn].

%% The names under which it may have been written.
-spec names(ast()) -> [atom()].
names(Node) ->
    case is_made(Node) of
        true -> [];
        false -> spellings(Node)
    end.

-spec spellings(ast()) -> [atom()].
spellings({{'.', _, [_]}, _, _}) -> ['.'];
spellings({{'.', _, [Module, Name]}, _, Args}) when is_atom(Module) ->
    %% The compiler inlines many functions, as `:maps.get(key, map)' for `Map.fetch!(map, key)'.
    try stt_elixir_install:call(elixir_rewrite, erl_to_ex, [Module, Name, Args]) of
        Written -> [element(2, Written), Name]
    catch
        error:_ -> [Name]
    end;
spellings({{'.', _, [_, Name]}, _, _}) -> [Name];
spellings({fn, _, _}) -> [fn, '&'];
spellings({'<<>>', _, _}) -> ['<<>>', '<>'];
spellings({Name, _, _}) -> [Name].

-spec find([atom()], ast(), #walk{}) -> {id(), #walk{}}.
find(Names, _, #walk{origin = Origin} = Walk) when Names =:= []; Origin =:= macro ->
    {?NOWHERE, Walk};
find(_, {_, Meta, _}, #walk{written = none} = Walk) ->
    claim({at, {line(Meta), proplists:get_value(column, Meta, 0)}}, Walk);
find(Names, {_, Meta, _} = Node, #walk{written = Written} = Walk) ->
    case [Slot || Name <- Names, Slot <- [{line(Meta), Name}], is_map_key(Slot, Written)] of
        [] ->
            {?NOWHERE, Walk};
        [Slot | _] ->
            #walk{counts = #{Slot := Nth}} = Counted = counted(Slot, Walk),
            claim({nth, Nth, Slot, Node}, Counted)
    end.

-spec counted(slot(), #walk{}) -> #walk{}.
counted(Slot, #walk{counts = Counts} = Walk) -> Walk#walk{counts = Counts#{Slot => maps:get(Slot, Counts, 0) + 1}}.

-spec claim(claim(), #walk{}) -> {id(), #walk{}}.
claim(Claim, #walk{claims = Claims} = Walk) ->
    Id = ?FIRST_ID + map_size(Claims),
    {Id, Walk#walk{claims = Claims#{Id => Claim}}}.

%% More nodes than were written are copies, or include a macro's own. None of them stands for the written place.
-spec place(id(), #walk{}) -> place().
place(Id, #walk{written = Written, counts = Counts, claims = Claims} = Walk) ->
    case maps:get(Id, Claims, {at, {0, 0}}) of
        {at, Place} ->
            Place;
        {nth, Nth, Slot, Node} ->
            case map_get(Slot, Counts) > length(map_get(Slot, Written)) of
                true -> {0, 0};
                false -> likeliest(Node, Nth, map_get(Slot, Written))
            end;
        {result, Slot, Around} ->
            case {Written, Counts} of
                {#{Slot := [{Only, _}]}, #{Slot := 1}} -> Only;
                _ -> place(Around, Walk)
            end
    end.

%% Expansion may change the order, as it does with the arms of `if', so that only decides among nodes that look alike.
-spec likeliest(ast(), Nth :: pos_integer(), [{place(), ast()}]) -> place().
likeliest(_, Nth, Candidates) when tl(Candidates) =:= []; length(Candidates) > ?MAX_COMPARED ->
    element(1, lists:nth(Nth, Candidates));
likeliest(Node, Nth, Candidates) ->
    Own = stt_elixir_source:leaves(Node),
    Distance = fun(Other) -> length(Own -- Other) + length(Other -- Own) end,
    element(3, lists:min([{Distance(stt_elixir_source:leaves(Other)), abs(Index - Nth), Place}
                          || {Index, {Place, Other}} <- lists:enumerate(Candidates)])).

-spec line([tuple()]) -> non_neg_integer().
line(Meta) -> proplists:get_value(line, Meta, 0).

-spec numbered([tuple()], id()) -> [tuple()].
numbered(Meta, Id) -> [{line, Id} | [Entry || {Key, _} = Entry <- Meta, Key =/= line, Key =/= column]].

-spec restore(Forms, places()) -> Forms when Forms :: [erl_parse:abstract_form()].
restore(Forms, Places) ->
    Restore = fun(Anno) ->
        case maps:get(erl_anno:line(Anno), Places, {0, 0}) of
            {Line, 0} -> erl_anno:set_location(Line, Anno);
            Place -> erl_anno:set_location(Place, Anno)
        end
    end,
    [case Form of {function, _, _, _, _} -> erl_parse:map_anno(Restore, Form); _ -> Form end || Form <- Forms].
