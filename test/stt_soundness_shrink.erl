%% Makes a program with a wrong finding as small as single edits can, and writes it as source.
-module(stt_soundness_shrink).

-export([shrink/1, source/1]).

%% From one of `stt_soundness_check''s verdicts to one of the same kind. That no run fails means something only
%% while the calls do all that the program can, which an edit may end.
shrink(#{verdict := Kind} = Verdict) when Kind =:= unwitnessed; Kind =:= dead ->
    Verdict;
shrink(Verdict) ->
    Cache = stt_test_support:scratch("soundness-cache-" ++ os:getpid()),
    Smallest = fewer_calls(shrink(Verdict, 0, false, Cache), Cache),
    ok = file:del_dir_r(Cache),
    Smallest.

%% After an edit that works, it goes on from the same place among the edits; it ends with a round in which none does.
shrink(#{program := #{modules := Modules} = Program} = Verdict, Skipped, HasShrunk, Cache) ->
    Edits = edits(Modules),
    Candidates = [Program#{modules := Edited} || Edited <- lists:nthtail(min(Skipped, length(Edits)), Edits)],
    case first(Candidates, Verdict, Skipped, Cache) of
        {Index, Smaller} -> shrink(Smaller, Index, true, Cache);
        none when HasShrunk -> shrink(Verdict, 0, false, Cache);
        none -> Verdict
    end.

fewer_calls(#{program := #{calls := Calls} = Program} = Verdict, Cache) ->
    case first([Program#{calls := [Call]} || Call <- Calls], Verdict, 0, Cache) of
        {_, Smaller} -> Smaller;
        none -> Verdict
    end.

first([], _, _, _) ->
    none;
first([#{modules := Modules} = Program | Others], Verdict, Index, Cache) ->
    Verdicts = [Found || lists:all(fun is_valid/1, Modules), Found <- stt_soundness_check:verdicts([Program], Cache)],
    Kind = fun(Found) -> maps:with([verdict, level, code], Found) end,
    case [Found || Found <- Verdicts, Kind(Found) =:= Kind(Verdict)] of
        [Smaller | _] -> {Index, Smaller};
        [] -> first(Others, Verdict, Index + 1, Cache)
    end.

is_valid(Forms) ->
    Plain = fun({call, _, {atom, _, seen}, [Variable]}) -> Variable; (Other) -> Other end,
    element(1, erl_lint:module(stt_soundness_forms:rewrite(Plain, Forms))) =:= ok.

edits(Modules) -> [lists:droplast(Modules) || length(Modules) > 1] ++ each(fun module/1, Modules).

module([Name | Forms]) ->
    Without = [without(Function, Forms) || {function, _, _, _, _} = Function <- Forms] ++
              [Forms -- [Form] || {attribute, _, Kind, _} = Form <- Forms, Kind =/= export],
    [[Name | Edited] || Edited <- Without ++ each(fun form/1, Forms)].

without({function, _, Name, Arity, _} = Function, Forms) ->
    [case Form of {attribute, At, export, All} -> {attribute, At, export, All -- [{Name, Arity}]}; _ -> Form end
     || Form <- Forms -- [Function]].

form({function, At, Name, Arity, Clauses}) -> [{function, At, Name, Arity, Edited} || Edited <- sequence(Clauses)];
form(_) -> [].

%% The smaller versions of an expression, a pattern, a guard or a part of one. The linter weeds out those out of place.
smaller({clause, At, Patterns, Guard, Body}) ->
    [{clause, At, Patterns, [], Body} || Guard =/= [], Patterns =/= []] ++
    [{clause, At, Patterns, Guard, Edited} || Edited <- sequence(Body)] ++
    [{clause, At, Patterns, Edited, Body} || Edited <- sequence(Guard)] ++
    [{clause, At, Edited, Guard, Body} || Edited <- each(fun pattern/1, Patterns)];
smaller({call, _, {atom, _, seen}, _}) -> [];
smaller({var, _, '_'}) -> [];
smaller({'fun', _, {function, _, _}}) -> [];
smaller({'fun', _, {function, _, _, _}}) -> [];
smaller({'fun', At, {clauses, Clauses}}) ->
    [{atom, At, a} | [{'fun', At, {clauses, Edited}} || Edited <- sequence(Clauses)]];
smaller({remote, _, _, _}) -> [];
smaller({var, At, _}) -> [{atom, At, a}];
smaller({Leaf, _, _}) when Leaf =:= atom; Leaf =:= integer; Leaf =:= float; Leaf =:= string -> [];
smaller({Generate, At, Pattern, Source}) when Generate =:= b_generate; Generate =:= m_generate ->
    [{Generate, At, Pattern, Edited} || Edited <- smaller(Source)];
smaller({bin_element, At, Value, Size, Type}) -> [{bin_element, At, Edited, Size, Type} || Edited <- smaller(Value)];
smaller({call, At, Callee, Arguments} = Node) ->
    replacements(Node) ++ [{call, At, Edited, Arguments} || Edited <- smaller(Callee)] ++
    [{call, At, Callee, Edited} || Edited <- each(fun smaller/1, Arguments)];
smaller(Node) when is_tuple(Node) ->
    [Tag, At | Parts] = tuple_to_list(Node),
    replacements(Node) ++ [list_to_tuple([Tag, At | Edited]) || Edited <- each(fun smaller/1, Parts)];
smaller(Nodes) when is_list(Nodes) -> sequence(Nodes);
smaller(_) -> [].

%% An exception's pattern keeps its three parts.
pattern({tuple, _, [_, _, {var, _, '_'}]}) -> [];
pattern({var, _, '_'}) -> [];
pattern(Node) -> [{var, element(2, Node), '_'} | smaller(Node)].

replacements(Node) ->
    [_, At | Parts] = tuple_to_list(Node),
    [Other || is_expression(Node), Other <- [{atom, At, a}, {integer, At, 1} | lists:flatmap(fun operands/1, Parts)]].

operands({clause, _, _, _, [Only]}) -> [Only];
operands({clause, At, _, _, Body}) -> [{block, At, Body}];
operands(Nodes) when is_list(Nodes) -> lists:flatmap(fun operands/1, Nodes);
operands(Node) -> [Node || is_tuple(Node), is_expression(Node)].

is_expression(Node) ->
    Others = [remote, 'else', maybe_match, generate, b_generate, m_generate, bin_element,
              map_field_assoc, map_field_exact],
    not lists:member(element(1, Node), Others) andalso {element(1, Node), tuple_size(Node)} =/= {record_field, 4}.

sequence(Nodes) ->
    each(fun(_) -> [deleted || length(Nodes) > 1] end, Nodes) ++ each(fun smaller/1, Nodes).

%% The lists in which one item is edited.
each(_, []) ->
    [];
each(Edit, [Item | Items]) ->
    [[Edited || Edited =/= deleted] ++ Items || Edited <- Edit(Item)] ++
    [[Item | Edited] || Edited <- each(Edit, Items)].

%% Each module's name and text. The first says what is wrong.
source(#{analysed := Modules, program := #{calls := Calls}, line := Place} = Verdict) ->
    #{verdict := Kind, level := Level, code := Code, message := Message} = Verdict,
    At = fun(Line) -> [excerpt(Node) || Node <- lists:sublist(stt_soundness_forms:nodes_at(Line, Modules), 1)] end,
    Comment = [
        io_lib:format("%% ~s, ~s[~s]: ~ts~n", [Kind, Level, Code, Message]),
        [["%% reproducer: ", Reproducer, "\n"] || #{reproducer := Reproducer} <- [Verdict]],
        io_lib:format("%% at: ~ts~n", [At(Place)]),
        [io_lib:format("%% step: ~ts: ~ts~n", [At(Line), Step])
         || #{line := Line, message := Step} <- maps:get(trace, Verdict, [])],
        [io_lib:format("%% run: ~w:~w(~0p, ~0p)~n", [M, F, A, B]) || {M, F, [A, B]} <- lists:sublist(Calls, 16)]
    ],
    [{Name, [Comment || Forms =:= hd(Modules)] ++ text(Forms)}
     || [{attribute, _, module, Name} | _] = Forms <- Modules].

excerpt({function, At, _, _, Clauses}) ->
    excerpt({'fun', At, {clauses, Clauses}});
excerpt(Node) ->
    Text = erl_pp:expr(case Node of
                           {clause, At, _, _, _} -> {'fun', At, {clauses, [Node]}};
                           {generate, At, _, _} -> {lc, At, {var, At, '_'}, [Node]};
                           _ -> Node
                       end),
    string:slice(re:replace(Text, "\\s+", " ", [global, unicode]), 0, 100).

text([Name | Forms]) ->
    HasMaybe = lists:keymember('maybe', 1, stt_soundness_forms:nodes(Forms)),
    [erl_pp:form(Name), ["-feature(maybe_expr, enable).\n" || HasMaybe] | [erl_pp:form(Form) || Form <- Forms]].
