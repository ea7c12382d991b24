%% The two versions of a random module: with probes, to be run, and with assertions, to be analysed.
%% Every node has a line number of its own, the same in both, so that a finding's line names its node.
-module(stt_soundness_forms).

-export([number/1, with_probes/1, with_assertions/2, probes/2, nodes/1, nodes_at/2, rewrite/2]).

-compile({no_auto_import, [nodes/1]}).

-define(PROBE, stt_soundness_probe).

number(Modules) ->
    Number = fun(Form, First) -> erl_parse:mapfold_anno(fun(_, Line) -> {{Line, 1}, Line + 1} end, First, Form) end,
    element(1, lists:mapfoldl(fun(Forms, First) -> lists:mapfoldl(Number, First, Forms) end, 1, Modules)).

%% On a branch of its own, each `seen' variable is matched against values that it had. An analysis that has lost one of
%% them reports that match.
with_assertions(Forms, Values) ->
    Assert = fun
        ({call, {Place, _} = At, {atom, _, seen}, [Variable]}) ->
            True = {atom, At, true},
            Holds = fun(Value) ->
                {match, At, True, {op, At, '=:=', Variable, erl_parse:abstract(Value, [{location, At}])}}
            end,
            Arms = [{clause, At, [{integer, At, N}], [], [Holds(Value)]}
                    || {N, Value} <- lists:enumerate(maps:get(Place, Values, []))],
            Switch = {call, At, {atom, At, get}, [{atom, At, assert}]},
            case Arms of
                [] -> True;
                _ -> {'case', At, Switch, Arms ++ [{clause, At, [{var, At, '_'}], [], [True]}]}
            end;
        (Other) ->
            Other
    end,
    rewrite(Assert, Forms).

%% Applies `Change' to every tuple, innermost first.
rewrite(_, {Leaf, _, _} = Node) when Leaf =:= var; Leaf =:= integer; Leaf =:= string -> Node;
rewrite(Change, Node) when is_tuple(Node) -> Change(list_to_tuple(rewrite(Change, tuple_to_list(Node))));
rewrite(Change, Nodes) when is_list(Nodes) -> [rewrite(Change, Node) || Node <- Nodes];
rewrite(_, Other) -> Other.

%% Every tuple, outermost first.
nodes(Node) when is_tuple(Node) -> [Node | nodes(tuple_to_list(Node))];
nodes(Nodes) when is_list(Nodes) -> lists:flatmap(fun nodes/1, Nodes);
nodes(_) -> [].

nodes_at(Line, Modules) -> [Node || Node <- nodes(Modules), tuple_size(Node) > 2, element(2, Node) =:= {Line, 1}].

%% What the probes at a place can record: `returned', which stands for its variants too, errors, and a `loop'.
probes(Place, Forms) ->
    [fact(Name, Arguments)
     || {call, _, {remote, _, {atom, _, ?PROBE}, {atom, _, Name}}, [{integer, _, At} | Arguments]}
            <- nodes(with_probes(Forms)),
        At =:= Place].

fact(avoided, [{atom, _, Error} | _]) -> Error;
fact(filtered, _) -> bad_filter;
fact(generates, _) -> loop;
fact(leave, _) -> function_clause;
fact(_, _) -> returned.

with_probes(Forms) ->
    [case Form of
         {function, At, Name, Arity, Clauses} -> {function, At, Name, Arity, calls(element(2, hd(Clauses)), Clauses)};
         _ -> Form
     end || Form <- Forms].

%% A term cannot fail, and needs a probe only as the value of an arm.
expression({call, At, {atom, _, seen}, [Variable]}) -> probe(seen, At, [Variable]);
expression({maybe_match, At, Pattern, Value}) ->
    {maybe_match, At, Pattern, probe(returned, At, [expression(Value)])};
expression(Node) ->
    case is_term(Node) of
        true -> inside(Node);
        false -> probe(returned, element(2, Node), [inside(Node)])
    end.

is_term({map, _, _}) -> true;
is_term({record, _, _, _}) -> true;
is_term(Node) ->
    lists:member(element(1, Node), [var, atom, integer, float, string, nil, cons, tuple, 'fun', named_fun, block]).

arm(Node) ->
    case is_term(Node) of true -> probe(returned, element(2, Node), [inside(Node)]); false -> expression(Node) end.

body([]) -> [];
body([Last]) -> [arm(Last)];
%% As an arm, a `?=' without an `else' is the way out for a value that does not match.
body([{maybe_match, At, _, _} = First | Rest]) -> [expression(First), probe(matched, At, []) | body(Rest)];
body([First | Rest]) -> [expression(First) | body(Rest)].

%% With an `else', the arm at a `?=' is the one that matches.
matches([{maybe_match, {Place, _} = At, Pattern, Value} | Rest]) ->
    Matched = {var, At, list_to_atom("Matched" ++ integer_to_list(Place))},
    [{maybe_match, At, {match, At, Matched, Pattern}, expression(Value)},
     probe(returned, At, [Matched]) | matches(Rest)];
matches([First, Second | Rest]) -> [expression(First) | matches([Second | Rest])];
matches(Last) -> body(Last).

inside({match, At, Pattern, Value}) -> {match, At, Pattern, expression(Value)};
inside({block, At, Body}) -> {block, At, body(Body)};
inside({'if', At, Clauses}) -> {'if', At, clauses(Clauses)};
inside({'case', At, Subject, Clauses}) -> {'case', At, expression(Subject), clauses(Clauses)};
inside({'receive', At, Clauses, Time, Body}) -> {'receive', At, clauses(Clauses), Time, body(Body)};
inside({'fun', At, {clauses, Clauses}}) -> {'fun', At, {clauses, calls(At, Clauses)}};
inside({'fun', _, _} = Reference) -> Reference;
inside({named_fun, At, Name, Clauses}) -> {named_fun, At, Name, calls(At, Clauses)};
inside({'maybe', At, Body}) -> {'maybe', At, body(Body)};
inside({'maybe', At, Body, {'else', Else, Clauses}}) ->
    {'maybe', At, matches(Body), {'else', Else, choices(At, else_clause, Clauses)}};
inside({'try', {Place, _} = At, Body, Clauses, Handlers, After}) ->
    Saved = {var, At, list_to_atom("Saved" ++ integer_to_list(Place))},
    Restoring = around(fun(Handler) -> [call(restore, At, [Saved]) | Handler] end, Handlers),
    {block, At, [{match, At, Saved, call(save, At, [])},
                 {'try', At, body(Body), choices(At, try_clause, Clauses), Restoring, body(After)}]};
inside({'catch', At, Body}) ->
    call(caught, At, [call(save, At, []), {'catch', At, {tuple, At, [{atom, At, ?PROBE}, arm(Body)]}}]);
inside({op, At, Lazy, Left, Right}) when Lazy =:= 'andalso'; Lazy =:= 'orelse' ->
    {op, At, Lazy, expression(Left), arm(Right)};
inside({Collect, At, Element, Qualifiers}) when Collect =:= lc; Collect =:= bc; Collect =:= mc ->
    {Collect, At, part(Element), lists:map(fun qualifier/1, Qualifiers)};
inside({call, At, {remote, _, {atom, _, gen_server}, {atom, _, Name}}, Arguments}) when Name =/= reply ->
    {call, At, {remote, At, {atom, At, stt_soundness_server}, {atom, At, Name}}, part(Arguments)};
inside({record_field, At, Record, Name, Field}) ->
    avoided(start(Record), badrecord, {record_field, At, arm(Record), Name, Field});
inside({record, At, Record, Name, Fields}) ->
    avoided(start(Record), badrecord, {record, At, arm(Record), Name, part(Fields)});
inside({bin_element, At, Value, Size, Type}) -> {bin_element, At, part(Value), part(Size), Type};
inside(Node) ->
    [Tag, At | Parts] = tuple_to_list(Node),
    list_to_tuple([Tag, At | part(Parts)]).

part(Nodes) when is_list(Nodes) -> lists:map(fun part/1, Nodes);
part(Node) when is_tuple(Node) ->
    IsSyntax = lists:member(element(1, Node), [remote, bin_element, map_field_assoc, map_field_exact]),
    case IsSyntax orelse element(1, Node) =:= record_field andalso tuple_size(Node) =:= 4 of
        true -> inside(Node);
        false -> expression(Node)
    end;
part(Other) -> Other.

qualifier({Generate, At, Pattern, Source})
        when Generate =:= generate; Generate =:= b_generate; Generate =:= m_generate ->
    {Generate, At, Pattern, probe(generates, At, [expression(Source)])};
qualifier(Filter) ->
    %% A filter that is a guard fails silently, and would not with a probe.
    Record = {attribute, 0, record, {r, [{record_field, 0, {atom, 0, Field}} || Field <- [x, y]]}},
    case erl_lint:is_guard_test(Filter, [Record]) of
        true -> Filter;
        false -> probe(filtered, start(Filter), [expression(Filter)])
    end.

%% The compiler places an operation on a record at its operand.
start({Operation, _, Record, _, _}) when Operation =:= record; Operation =:= record_field -> start(Record);
start(Node) -> element(2, Node).

clauses(Clauses) -> around(fun(Body) -> Body end, Clauses).

choices(At, Error, Clauses) -> around(fun(Body) -> [avoided(At, Error, {block, At, Body})] end, Clauses).

avoided(At, Error, Node) -> probe(avoided, At, [{atom, At, Error}, Node]).

calls(At, Clauses) -> around(fun(Body) -> [probe(leave, At, [call(enter, At, []), {block, At, Body}])] end, Clauses).

around(Wrap, Clauses) ->
    [{clause, At, Head, Guard, Wrap(clause_body(At, Body))} || {clause, At, Head, Guard, Body} <- Clauses].

%% A variable has no place in the translation, so an arm that ends in one is placed at its clause.
clause_body(At, Body) ->
    case lists:member(element(1, lists:last(Body)), [var, match, block]) of
        true -> [probe(returned, At, [{block, At, body(Body)}])];
        false -> body(Body)
    end.

probe(Name, {Place, _} = At, Arguments) -> call(Name, At, [{integer, At, Place} | Arguments]).

call(Name, At, Arguments) -> {call, At, {remote, At, {atom, At, ?PROBE}, {atom, At, Name}}, Arguments}.
