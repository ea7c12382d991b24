%% The places that can reject a value: the heads of a function or fun, a `case', a match, or a picky native.
%% The version that is run tells `stt_soundness_watch' what each of them takes and rejects, and when a mark is built.
-module(stt_soundness_choices).

-export([with_probes/1, place/2, marks/2]).

-import(stt_soundness_forms, [nodes/1]).

-compile({no_auto_import, [nodes/1]}).

-define(IS_PICKY(Name), (Name =:= tuple_size orelse Name =:= length orelse Name =:= map_size
                         orelse Name =:= atom_to_list)).

%% The choice that a line belongs to, as the line of its node. A call belongs to the heads of the function called.
place(Line, Modules) ->
    Functions = [{{Module, Name, Arity}, Place} || [{attribute, _, module, Module} | Forms] <- Modules,
                                                   {function, {Place, _}, Name, Arity, _} <- Forms],
    Places = [Place || [{attribute, _, module, Module} | Forms] <- Modules, Node <- nodes(Forms),
                       {Place, Parts} <- choice(Node, Module, Functions),
                       lists:member({Line, 1}, [element(2, Node) | nodes(Parts)])],
    case Places of [Place | _] -> {ok, Place}; [] -> none end.

choice({function, {Place, _}, _, _, Clauses}, _, _) -> [{Place, heads(Clauses)}];
choice({'fun', {Place, _}, {clauses, Clauses}}, _, _) -> [{Place, heads(Clauses)}];
choice({'case', {Place, _}, _, Clauses}, _, _) -> [{Place, heads(Clauses)}];
choice({match, {Place, _}, Pattern, _}, _, _) -> [{Place, Pattern}];
choice({call, {Place, _}, {atom, _, Name} = Callee, [_]}, _, _) when ?IS_PICKY(Name) -> [{Place, Callee}];
choice({call, _, {'fun', {Place, _}, {clauses, _}}, _}, _, _) -> [{Place, []}];
choice({call, _, {atom, _, Name} = Callee, Arguments}, Module, Functions) ->
    [{Place, Callee} || {Function, Place} <- Functions, Function =:= {Module, Name, length(Arguments)}];
choice({call, _, {remote, _, {atom, _, Module}, {atom, _, Name}} = Callee, Arguments}, _, Functions) ->
    [{Place, Callee} || {Function, Place} <- Functions, Function =:= {Module, Name, length(Arguments)}];
choice(_, _, _) -> [].

heads(Clauses) -> [{At, Patterns, Guard} || {clause, At, Patterns, Guard, _} <- Clauses].

%% Those in the expression at a line. There may be several: the compiler makes one constant of nested ones.
marks(Line, Modules) ->
    Built = [case Node of {clause, _, _, _, Body} -> Body; _ -> Node end
             || Node <- stt_soundness_forms:nodes_at(Line, Modules)],
    [Mark || {Leaf, _, Mark} <- nodes(Built), Leaf =:= atom orelse Leaf =:= integer,
             stt_soundness_values:is_mark(Mark)].

with_probes(Forms) ->
    [case Form of
         {function, At, Name, Arity, Clauses} -> {function, At, Name, Arity, choose(At, Clauses)};
         _ -> Form
     end || Form <- Forms].

%% Patterns and guards stay as they are.
probed({'fun', At, {clauses, Clauses}}) -> {'fun', At, {clauses, choose(At, Clauses)}};
probed({'fun', _, _} = Reference) -> Reference;
probed({'case', At, Subject, Clauses}) -> {'case', At, probed(Subject), choose(At, Clauses)};
probed({match, At, Pattern, Value}) ->
    [Subject] = Subjects = subjects(At, 1),
    {'case', At, probed(Value),
     [{clause, At, [{match, At, Subject, Pattern}], [], [took(At, [Pattern], Subjects), Subject]},
      {clause, At, Subjects, [], [tell(rejected, At, Subjects), {match, At, Pattern, Subject}]}]};
probed({clause, At, Patterns, Guard, Body}) -> {clause, At, Patterns, Guard, probed(Body)};
probed({generate, At, Pattern, Source}) -> {generate, At, Pattern, probed(Source)};
probed({call, {Place, _} = At, {atom, _, Name} = Callee, [Argument]}) when ?IS_PICKY(Name) ->
    call(native, At, [{integer, At, Place}, Callee, probed(Argument)]);
%% The runtime would report a plain process's crash later, when logging may be on again.
probed({call, At, {atom, _, spawn} = Name, Arguments}) ->
    call(started, At, [{call, At, {remote, At, {atom, At, proc_lib}, Name}, probed(Arguments)}]);
probed({call, At, {remote, _, {atom, _, Module}, {atom, _, start}} = Callee, Arguments})
        when Module =:= gen_server; Module =:= gen_statem ->
    call(started, At, [{call, At, Callee, probed(Arguments)}]);
probed({call, At, {remote, _, {atom, _, erlang}, {atom, _, Timer}}, Arguments})
        when Timer =:= send_after; Timer =:= start_timer ->
    call(Timer, At, probed(Arguments));
probed({Leaf, At, Value} = Node) when Leaf =:= atom; Leaf =:= integer ->
    case stt_soundness_values:is_mark(Value) of true -> call(built, At, [Node]); false -> Node end;
probed(Node) when is_tuple(Node) ->
    [Tag, At | Parts] = tuple_to_list(Node),
    list_to_tuple([Tag, At | probed(Parts)]);
probed(Nodes) when is_list(Nodes) -> lists:map(fun probed/1, Nodes);
probed(Other) -> Other.

choose(At, [{clause, _, First, _, _} | _] = Clauses) ->
    Subjects = subjects(At, length(First)),
    Fail = {call, At, {atom, At, error}, [{atom, At, no_clause}]},
    [{clause, At, [{match, At, Subject, Pattern} || {Subject, Pattern} <- lists:zip(Subjects, Patterns)], Guard,
      [took(At, Patterns, Subjects) | probed(Body)]} || {clause, _, Patterns, Guard, Body} <- Clauses]
    ++ [{clause, At, Subjects, [], [tell(rejected, At, Subjects), Fail]}].

subjects({Place, _} = At, Count) ->
    [{var, At, list_to_atom(lists:concat(["Subject", Place, "_", N]))} || N <- lists:seq(1, Count)].

took(At, Patterns, Subjects) ->
    {block, At, [tell(took, At, Subjects)
                 | [call(matched, At, [erl_parse:abstract(Outline), Subject])
                    || {Pattern, Subject} <- lists:zip(Patterns, Subjects), Outline <- [outline(Pattern)],
                       Outline =/= any]]}.

%% How deep a pattern looks.
outline({var, _, _}) -> any;
outline({tuple, _, Parts}) -> {parts, lists:map(fun outline/1, Parts)};
outline({cons, _, Head, Tail}) -> {parts, [outline(Head), outline(Tail)]};
outline(_) -> whole.

tell(Outcome, {Place, _} = At, Subjects) ->
    call(chose, At, [{atom, At, Outcome}, {integer, At, Place}, {tuple, At, Subjects}]).

call(Name, At, Arguments) -> {call, At, {remote, At, {atom, At, stt_soundness_watch}, {atom, At, Name}}, Arguments}.
