%% Programs in which related tests stand before a marked value's source and before its sink. The tests ask the same
%% thing in other words, or its opposite, or what follows from it, so that many a path through them is never taken.
%% Each subject's inputs give every combination of answers that its tests can have.
-module(stt_soundness_relations).

-export([calls/0]).

-import(stt_soundness_terms, [chance/1, pick/1]).
-import(stt_soundness_values, [name/1, define/3, value/0, taker/2]).

-define(MOST_CALLS_DOWN, 8).

%% Defines the program, and gives its calls. The tests are about `X', `Y' and `Z'.
calls() ->
    #{guard := Guard, inputs := Inputs, questions := Questions} = (pick([fun order/0, fun numbers/0, fun items/0]))(),
    Related = pick(Questions),
    Question = fun() -> case chance(4) of true -> pick(Questions); false -> Related end end,
    Test = fun(Name) -> placed(Name, negated(pick(Question()))) end,
    Given = [[pick(pick(Questions)), " andalso "] || _ <- lists:seq(1, pick([0, 0, 1, 2]))],
    Choice = ["case ", Test("source"), " of true -> ", value(), "; false -> ", value(), " end"],
    Made = case chance(2) of
               true -> Choice;
               false -> function(pick([main, maker]), "make", Choice)
           end,
    Take = fun() -> taker("Value", ["A"]) end,
    Sink = case rand:uniform(4) of
               1 -> Take();
               2 -> [Test("sink"), " andalso (", Take(), ")"];
               _ -> ["case ", Test("sink"), " of true -> ", Take(), "; false -> ", Take(), " end"]
           end,
    define(name(main), ["run/2"],
           ["run({X, Y, Z}, A)", Guard, " -> ", Given, "begin Value = ", Made, ", ", Sink, ", a end."]),
    [{list_to_atom(name(main)), run, [Input, A]} || Input <- Inputs, A <- [a, b, c]].

negated(Test) -> case chance(3) of true -> ["not ", Test]; false -> Test end.

%% A test is written in place, or lies some calls down.
placed(Name, Test) ->
    Down = fun(N, Body) -> function(pick([main, main, main, asked]), [Name, integer_to_list(N)], Body) end,
    Depth = case chance(3) of true -> rand:uniform(?MOST_CALLS_DOWN); false -> 0 end,
    lists:foldl(Down, Test, lists:seq(1, Depth)).

%% Defines a function, and gives a call of it.
function(Part, Name, Body) ->
    define(name(Part), [[Name, "/3"]], [Name, "(X, Y, Z) -> ", Body, "."]),
    [name(Part), ":", Name, "(X, Y, Z)"].

%%% Subjects. Each question is a list of ways to ask it.

%% No test tells 1 from 1.0, so three numbers stand for all terms.
order() ->
    Pairs = [{"X", "Y"}, {"Y", "Z"}, {"X", "Z"}, {"Z", "X"}],
    Chain = ["(X < Y andalso Y < Z)", "(X < Y andalso Y < Z andalso X < Z)", "(lists:usort([Z, Y, X]) == [X, Y, Z])",
             "(max(X, Y) < Z andalso X < min(Y, Z))"],
    Ends = ["(X =< Y andalso Y =< Z)", "(X =< Z)", "(lists:max([X, Y, Z]) == Z)",
            "(lists:sort([Z, Y, X]) == [X, Y, Z])"],
    #{guard => pick(["", " when X < Y, Y < Z", " when X =< Y, Y =< Z", " when X == Y", " when X > Y, Z >= X"]),
      inputs => [{X, Y, Z} || X <- [1, 2, 3], Y <- [1, 2, 3], Z <- [1, 2, 3]],
      questions => [Chain, Ends | [Question || {P, Q} <- Pairs, Question <- comparisons(P, Q)]]}.

comparisons(P, Q) ->
    [spelt([p, q], [P, Q], Ways) || Ways <- [
        ["p < q", "q > p", "not (p >= q)", "max(p, q) /= p", "{p} < {q}", "hd(lists:sort([q, p])) /= q", "[p] < [q]"],
        ["p == q", "not (p /= q)", "p =< q andalso q =< p", "min(p, q) == max(p, q)", "length(lists:usort([p, q])) < 2"]
    ]].

%% The inputs hold each remainder on either side of each bound. `Z' is not used.
numbers() ->
    [Divisor, Shift] = pick([["2", "1"], ["4", "2"]]),
    Spelt = fun(Ways) -> spelt([d, s, k], [Divisor, Shift, pick(["0", "1", "2"])], Ways) end,
    #{guard => " when is_integer(X), is_integer(Y), Y >= 0, Y =< 1",
      inputs => [{X, Y, 0} || X <- lists:seq(-8, 8), Y <- [0, 1]],
      questions => lists:map(Spelt, [
          ["X rem d =:= 0", "X band (d - 1) =:= 0", "X div d * d =:= X", "X bsr s bsl s =:= X", "(X + d) rem d =:= 0",
           "(-X) rem d =:= 0", "X * 3 rem d =:= 0"],
          ["X rem 2 =:= 0", "(X + 1) rem 2 =/= 0", "X * X rem 2 =:= 0", "X bor 1 =/= X", "X band 1 =:= 0"],
          ["(X + Y) rem 2 =:= 0", "X band 1 =:= Y", "(X bxor Y) band 1 =:= 0", "(X - Y) rem 2 =:= 0"],
          ["X > k", "X - k > 0", "X >= k + 1", "-X < -k", "X * 2 > k * 2 + 1", "max(X, k) =/= k"],
          ["X > Y", "X - Y > 0", "Y + 1 =< X", "abs(X - Y) =:= X - Y andalso X =/= Y"],
          ["X * X >= 0", "X + 1 > X", "X - X =:= 0", "abs(X) >= X", "X + Y >= X", "Y * Y =:= Y"]
      ])}.

%% `X' and `Y' are atoms, and `Z' is a list of what the collections hold.
items() ->
    Kinds = [pick(collections()) || _ <- lists:seq(1, 2)],
    Asked = fun(Way) -> [["(", Way(Kind), ")"] || Kind <- Kinds] end,
    Has = fun(Change) -> Asked(fun(#{new := New, has := Test} = Kind) -> on(Test, "X", Change(Kind, New)) end) end,
    After = fun(Step, Item) -> Has(fun(Kind, New) -> on(map_get(Step, Kind), Item, New) end) end,
    Held = ["lists:member(X, Z)", "([E || E <- Z, E =:= X] =/= [])" | Has(fun(_, New) -> New end)],
    Listed = Asked(fun(#{new := New, has := Test, list := List}) ->
        ["lists:all(fun(E) -> ", on(Test, "E", New), " end, ", on(List, "", New), ")"]
    end),
    Filled = Asked(fun(#{new := New, list := List}) -> [on(List, "", New), " =/= []"] end),
    #{guard => " when is_atom(X), is_atom(Y), is_list(Z)",
      inputs => [{a, Y, Z} || Y <- [a, b], Z <- [[], [a], [b], [c], [a, b], [a, c], [b, c], [a, b, c]]],
      questions => [Held, After(add, "X") ++ Listed, After(delete, "X"),
                    ["(X =:= Y orelse lists:member(X, Z))" | After(add, "Y")],
                    ["(X =/= Y andalso lists:member(X, Z))" | After(delete, "Y")],
                    ["(Z =/= [])", "(length(Z) > 0)", "(lists:reverse(Z) =/= [])" | Filled]]}.

%% In each operation, `e' is the item and `c' the collection.
collections() ->
    Pairs = "[{K, a} || K <- Z]",
    [#{new => [Set, ":from_list(Z)"], has => Set ++ ":is_element(e, c)", add => Set ++ ":add_element(e, c)",
       delete => Set ++ ":del_element(e, c)", list => Set ++ ":to_list(c)"} || Set <- ["sets", "ordsets", "gb_sets"]] ++
    [#{new => [Dict, ":from_list(", Pairs, ")"], has => Dict ++ ":is_key(e, c)", add => Dict ++ ":store(e, a, c)",
       delete => Dict ++ ":erase(e, c)", list => Dict ++ ":fetch_keys(c)"} || Dict <- ["dict", "orddict"]] ++
    [#{new => ["maps:from_list(", Pairs, ")"], has => "maps:is_key(e, c)", add => "maps:put(e, a, c)",
       delete => "maps:remove(e, c)", list => "maps:keys(c)"},
     #{new => ["gb_trees:from_orddict(lists:usort(", Pairs, "))"], has => "gb_trees:is_defined(e, c)",
       add => "gb_trees:enter(e, a, c)", delete => "gb_trees:delete_any(e, c)", list => "gb_trees:keys(c)"},
     #{new => Pairs, has => "proplists:is_defined(e, c)", add => "lists:keystore(e, 1, c, {e, a})",
       delete => "proplists:delete(e, c)", list => "proplists:get_keys(c)"},
     #{new => "queue:from_list(Z)", has => "queue:member(e, c)", add => "queue:in(e, c)",
       delete => "queue:filter(fun(Q) -> Q =/= e end, c)", list => "queue:to_list(c)"}].

on(Operation, Item, Collection) -> filled([e, c], [Item, Collection], Operation).

spelt(Names, Texts, Ways) -> [["(", filled(Names, Texts, Way), ")"] || Way <- Ways].

%% Puts each text for the word that is its name.
filled(Names, Texts, Template) ->
    Holes = lists:zip(lists:map(fun atom_to_binary/1, Names), Texts),
    [proplists:get_value(Word, Holes, Word) || Word <- re:split(Template, "(\\w+)")].
