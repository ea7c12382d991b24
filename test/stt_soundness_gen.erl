%% Random Erlang modules, from the calling process's `rand' state.
%%
%% A statement holds one operation that can fail, over terms that cannot, and has a line to itself, as has the head of
%% each clause. So a finding's line names its place. Each variable carries a guess at its kind, which is mostly heeded:
%% the programs get some way before they crash.
-module(stt_soundness_gen).

-export([functions/0, input/0]).
-export_type([code/0]).

-type code() :: [code() | char() | place()].
-type place() :: {statement, Variable :: string() | none, code()} | {clause, Head :: code(), code()} | {choice, code(), code()}.

-define(KINDS, [int, int, atom, bool, list, list, tuple, record, map, bits, function, float]).
-define(FUNCTIONS, 6).

%% Functions of two arguments, of which some are exported.
-spec functions() -> code().
functions() ->
    put(variables, 0),
    [
        ["-export([", commas([[name(N), "/2"] || N <- lists:seq(1, ?FUNCTIONS), N > ?FUNCTIONS - 2 orelse chance(2)]), "]). "],
        "-record(r, {x = 0, y}).",
        [function(name(N), N) || N <- lists:seq(1, ?FUNCTIONS)]
    ].

-spec input() -> term().
input() ->
    {ok, Tokens, _} = erl_scan:string(lists:flatten([string:replace(term(any, [], 2), "#r{y =", "{r, 0,", all), "."])),
    {ok, [Expression]} = erl_parse:parse_exprs(Tokens),
    {value, Value, _} = erl_eval:expr(Expression, []),
    Value.

function(Name, Rank) ->
    put(rank, Rank),
    Clauses =
        case rand:uniform(6) of
            1 -> over_list(Name);
            2 -> countdown(Name);
            _ -> clauses(fun(Patterns) -> [Name, "(", commas(Patterns), ")"] end, [any, any], [], 2)
        end,
    [lists:join(";", Clauses), "."].

over_list(Name) ->
    [Head, Tail, Other] = [fresh(), fresh(), fresh()],
    [
        {clause, [Name, "([], ", Other, ")"], block([{Other, any}], 0)},
        {clause, [Name, "([", Head, "|", Tail, "], ", Other, ")"], recursion(Name, Tail, [{Head, any}, {Other, any}])}
    ].

countdown(Name) ->
    [Count, Less, Other] = [fresh(), fresh(), fresh()],
    Step = [{statement, Less, [Count, " - 1"]}, ",", recursion(Name, Less, [{Count, int}, {Other, any}])],
    [
        {clause, [Name, "(", Count, ", ", Other, ") when is_integer(", Count, "), ", Count, " > 0"], Step},
        {clause, [Name, "(_, ", Other, ")"], block([{Other, any}], 0)}
    ].

recursion(Name, Smaller, Scope) ->
    Result = fresh(),
    Call = [Name, "(", Smaller, ", ", term(any, Scope, 1), ")"],
    pick([[{statement, none, Call}], [{statement, Result, Call}, ",", block([{Result, any} | Scope], 1)]]).

%% The last clause mostly takes everything.
clauses(Head, Kinds, Scope, Depth) ->
    Picky = [
        begin
            {Patterns, Inner} = lists:mapfoldl(fun(Kind, Known) -> pattern(Kind, Known, 2) end, Scope, Kinds),
            {clause, [Head(Patterns), [[" when ", guard(Inner)] || chance(2)]], block(Inner, Depth)}
        end
     || _ <- lists:seq(1, rand:uniform(3) - 1)
    ],
    Variables = [{fresh(), Kind} || Kind <- Kinds],
    Rest = {clause, Head([Variable || {Variable, _} <- Variables]), block(Variables ++ Scope, Depth)},
    Picky ++ [Rest || Picky =:= [] orelse not chance(4)].

arms(Kind, Scope, Depth) -> lists:join(";", clauses(fun(Patterns) -> Patterns end, [Kind], Scope, Depth)).

block(Scope, Depth) -> block(Scope, Depth, rand:uniform(2 + Depth) - 1).

block(Scope, Depth, 0) ->
    [{statement, none, case chance(3) of true -> element(2, operation(Scope, Depth)); false -> term(any, Scope, 2) end}];
block(Scope, Depth, Left) ->
    case chance(12) of
        true ->
            {Variable, Kind} = variable(Scope),
            {Pattern, Inner} = pattern(Kind, Scope, 1),
            [{statement, none, [Pattern, " = ", Variable]}, "," | block(Inner, Depth, Left - 1)];
        false ->
            {{Kind, Code}, Variable} = {operation(Scope, Depth), fresh()},
            [{statement, Variable, Code}, "," | block([{Variable, Kind} | Scope], Depth, Left - 1)]
    end.

operation(Scope, Depth) ->
    case rand:uniform(10) of
        N when N =< 3, Depth > 0 -> control(Scope, Depth - 1);
        N when N =< 5 -> {any, call(Scope)};
        6 -> Kind = pick(?KINDS), {Kind, term(Kind, Scope, 2)};
        _ -> {Kind, Template} = pick(templates()), {Kind, fill(Template, Scope)}
    end.

%% A call of a later function closes a cycle, which need not end; the run's fuel stops it.
call(Scope) ->
    Callee = case get(rank) =:= 1 orelse chance(15) of true -> ?FUNCTIONS; false -> get(rank) - 1 end,
    Name = name(rand:uniform(Callee)),
    First = pick([any, list, int]),
    case get(rank) =:= 1 andalso not chance(8) orelse rand:uniform(8) of
        true -> term(any, Scope, 2);
        1 -> fill(["lists:foldl(fun ", Name, "/2, ", any, ", ", list, ")"], Scope);
        2 -> fill(["apply(fun ", Name, "/2, [", First, ", ", any, "])"], Scope);
        _ -> fill([Name, "(", First, ", ", any, ")"], Scope)
    end.

control(Scope, Depth) ->
    {Subject, Kind} = variable(Scope),
    Block = fun() -> block(Scope, Depth) end,
    Handler = fun() ->
        {Pattern, Inner} = pattern(any, Scope, 0),
        {clause, [pick(["_", "_", "error", "throw", "exit"]), ":", Pattern], block(Inner, Depth)}
    end,
    case rand:uniform(16) of
        1 -> {any, ["if", {clause, guard(Scope), Block()}, [[";", {clause, "true", Block()}] || not chance(4)], " end"]};
        2 -> {any, ["try", Block(), " catch", Handler(), " end"]};
        3 -> {any, [{choice, ["try", Block(), " of"], arms(any, Scope, Depth)}, " catch", Handler(), " end"]};
        4 -> {any, ["try", Block(), " after", Block(), " end"]};
        5 -> {any, ["(catch begin", Block(), " end)"]};
        6 -> {any, ["receive", arms(any, Scope, Depth), " after 0 ->", Block(), " end"]};
        7 -> {function, closure("", Scope, Depth)};
        8 -> Name = fresh(), {function, closure(Name, [{Name, function} | Scope], Depth)};
        9 -> {list, comprehension(Scope, Depth)};
        10 -> {any, ["case ", fill(["{", any, ", ", any, "}"], Scope), " of", arms(tuple, Scope, Depth), " end"]};
        _ -> {any, ["case ", Subject, " of", arms(Kind, Scope, Depth), " end"]}
    end.

closure(Name, Scope, Depth) ->
    Clauses = clauses(fun(Patterns) -> [Name, "(", Patterns, ")"] end, [any], Scope, Depth),
    [{choice, "fun", lists:join(";", Clauses)}, " end"].

comprehension(Scope, Depth) ->
    {Pattern, Inner} = pattern(any, Scope, rand:uniform(2) - 1),
    Source = term(list, Scope, 2),
    %% The generator is on the statement's own line, so the element's block goes in a second generator.
    Element = fresh(),
    ["[", Element, " || ", Pattern, " <- ", Source, [[", ", test(Inner)] || chance(2)], ", ", Element, " <- [begin", block(Inner, Depth), " end]]"].

templates() ->
    [
        {int, [int, pick([" + ", " - ", " * ", " div ", " rem ", " band ", " bor "]), int]},
        {int, [int, pick([" + ", " - "]), int]},
        {float, [float, pick([" + ", " / "]), int]},
        {int, ["length(", list, ")"]},
        {int, [pick(["byte_size(", "bit_size("]), bits, ")"]},
        {int, ["tuple_size(", tuple, ")"]},
        {int, ["map_size(", map, ")"]},
        {bool, [any, comparison(), any]},
        {bool, [bool, pick([" and ", " or ", " andalso ", " orelse "]), bool]},
        {any, [bool, pick([" andalso ", " orelse "]), any]},
        {bool, [type_test(), "(", any, ")"]},
        {any, [pick(["min(", "max("]), any, ", ", any, ")"]},
        {any, ["element(", pick(["1", "2", int]), ", ", tuple, ")"]},
        {tuple, ["setelement(", pick(["1", "2", int]), ", ", tuple, ", ", any, ")"]},
        {list, ["tuple_to_list(", tuple, ")"]},
        {tuple, ["list_to_tuple(", list, ")"]},
        {any, ["(", record, ")#r.", pick(["x", "y"])]},
        {record, ["(", record, ")#r{y = ", any, "}"]},
        {any, ["hd(", list, ")"]},
        {list, ["tl(", list, ")"]},
        {list, [list, pick([" ++ ", " -- "]), list]},
        {list, [pick(["lists:reverse(", "lists:sort(", "lists:flatten(", "lists:usort("]), list, ")"]},
        {any, [pick(["lists:last(", "lists:sum(", "lists:max(", "lists:unzip("]), list, ")"]},
        {list, [pick(["lists:map(", "lists:filter(", "lists:flatmap("]), function, ", ", list, ")"]},
        {list, ["lists:zip(", list, ", ", list, ")"]},
        {list, ["lists:seq(1, ", pick(["0", "2", "3"]), ")"]},
        {any, ["lists:nth(", int, ", ", list, ")"]},
        {bool, ["lists:member(", any, ", ", list, ")"]},
        {any, ["lists:keyfind(", key, ", 1, ", list, ")"]},
        {list, ["lists:keystore(", key, ", 1, ", list, ", ", tuple, ")"]},
        {any, ["proplists:get_value(", key, ", ", list, ")"]},
        {any, ["gb_trees:lookup(", key, ", gb_trees:enter(", key, ", ", any, ", gb_trees:empty()))"]},
        {map, ["(", map, ")#{", key, pick([" => ", " => ", " := "]), any, "}"]},
        {any, [pick(["maps:get(", "maps:find(", "maps:is_key(", "maps:take("]), key, ", ", map, ")"]},
        {map, ["maps:remove(", key, ", ", map, ")"]},
        {map, ["maps:merge(", map, ", ", map, ")"]},
        {map, ["maps:update_with(", key, ", ", function, ", ", any, ", ", map, ")"]},
        {list, [pick(["maps:keys(", "maps:values(", "maps:to_list("]), map, ")"]},
        {bits, ["<<(", int, ")", pick(["", ":4", ":16/little", "/utf8", "/float"]), ", (", bits, ")", pick(["/binary", "/bits"]), ">>"]},
        {bits, ["<<(", bits, ")/bits, (", int, ")>>"]},
        {bits, ["<< <<B:4>> || <<B>> <= ", bits, ">>"]},
        {list, ["binary_to_list(", bits, ")"]},
        {bits, ["iolist_to_binary(", list, ")"]},
        {list, ["atom_to_list(", atom, ")"]},
        {list, ["io_lib:format(\"~p ~", pick(["p", "s", "b"]), "\", [", any, ", ", any, "])"]},
        {any, ["begin ", function, " end(", any, ")"]},
        {any, ["begin ", function, " end(", any, ")"]},
        {any, ["(", pick(["lists", "erlang", atom]), "):", pick(["reverse", "hd"]), "(", list, ")"]},
        {any, ["?MODULE:", name(?FUNCTIONS - 1), "(", any, ", ", any, ")"]},
        {any, ["self() ! ", any]},
        {any, ["put(k, ", any, ")"]},
        {any, [pick(["get(k)", "self()", "make_ref()"])]},
        {any, [pick(["throw(", "exit(", "error("]), any, ")"]}
    ].

fill(Template, Scope) -> [if is_atom(Part) -> term(Part, Scope, 1); true -> Part end || Part <- Template].

term(Kind, Scope, Depth) ->
    Fitting = [Name || {Name, Guess} <- Scope, Kind =:= any orelse Guess =:= Kind orelse Guess =:= any andalso chance(8)],
    case Fitting =/= [] andalso not chance(3) of
        true -> pick(Fitting);
        false -> literal(case chance(60) of true -> any; false -> Kind end, Scope, Depth)
    end.

literal(any, Scope, 0) -> literal(pick([int, atom, bool, key]), Scope, 0);
literal(any, Scope, Depth) -> literal(pick(?KINDS), Scope, Depth);
literal(int, _, _) -> pick(["0", "1", "1", "2", "3", "(-1)", "97", "300"]);
literal(float, _, _) -> pick(["1.0", "2.5"]);
literal(atom, _, _) -> pick(["a", "b", "r", "ok", "error"]);
literal(bool, _, _) -> pick(["true", "false"]);
literal(key, _, _) -> pick(["a", "a", "b", "1", "1.0", "<<\"a\">>"]);
literal(bits, _, _) -> pick(["<<>>", "<<\"a\">>", "<<\"ab\">>", "<<1, 2, 3>>", "<<1:4>>"]);
literal(function, _, _) -> pick(["fun erlang:is_atom/1", "fun lists:reverse/1", "fun erlang:abs/1", "fun erlang:term_to_binary/1"]);
literal(Kind, Scope, Depth) ->
    Part = fun() -> term(any, Scope, max(0, Depth - 1)) end,
    case Kind of
        list -> pick(["[]", "\"ab\"", ["[", commas(some(Part)), "]"], ["[{a, ", Part(), "}, {b, 1}]"], ["[", Part(), "|", term(list, Scope, 0), "]"]]);
        tuple -> ["{", commas([literal(atom, Scope, 0) || chance(2)] ++ some(Part)), "}"];
        record -> ["#r{y = ", Part(), "}"];
        map -> ["#{", commas(some(fun() -> [term(key, Scope, 0), " => ", Part()] end)), "}"]
    end.

%% Gives the scope with the pattern's variables.
pattern(Kind, Scope, Depth) ->
    case rand:uniform(12) of
        1 when Scope =/= [] -> {element(1, pick(Scope)), Scope};
        2 when Depth > 0 ->
            {{Pattern, Inner}, Whole} = {pattern(Kind, Scope, Depth), fresh()},
            {["(", Whole, " = ", Pattern, ")"], [{Whole, Kind} | Inner]};
        N when N =< 4; Depth =:= 0, N =< 9 -> Variable = fresh(), {Variable, [{Variable, Kind} | Scope]};
        _ when Depth =:= 0 -> {literal(any, [], 0), Scope};
        _ when Kind =:= any; Kind =:= function -> shape(pick(?KINDS -- [function]), Scope, Depth - 1);
        _ -> shape(Kind, Scope, Depth - 1)
    end.

shape(bits, Scope, _) ->
    [First, Rest] = [fresh(), fresh()],
    Start = pick([First, [First, ":4"], [First, "/utf8"], ["\"a\", ", First], [First, "/signed"], [First, ", _:", First]]),
    {["<<", Start, ", ", Rest, pick(["/binary", "/bits"]), ">>"], [{First, int}, {Rest, bits} | Scope]};
shape(Kind, Scope, Depth) ->
    Templates = #{
        list => [["[]"], ["[", any, "|", list, "]"], ["[", any, "]"], ["[", any, ", ", any, "|_]"], ["\"a\" ++ _"]],
        tuple => [["{", any, ", ", any, "}"], ["{", atom, ", ", any, "}"], ["{", any, "}"], ["{_, ", any, ", _}"]],
        record => [["#r{y = ", any, "}"], ["#r{x = ", int, "}"], ["{_, ", any, ", _}"]],
        map => [["#{}"], ["#{", literal(key, [], 0), " := ", any, "}"], ["#{a := ", any, ", b := _}"]]
    },
    Part = fun(Hole, Known) when is_atom(Hole) -> pattern(Hole, Known, Depth); (Text, Known) -> {Text, Known} end,
    case Templates of
        #{Kind := Choices} -> lists:mapfoldl(Part, Scope, pick(Choices));
        #{} -> {literal(Kind, [], 0), Scope}
    end.

guard(Scope) ->
    case rand:uniform(8) of
        1 -> ["not (", test(Scope), ")"];
        N when N =< 4 -> ["(", test(Scope), ")", pick([", ", "; ", " andalso ", " orelse ", " or ", " and "]), "(", test(Scope), ")"];
        _ -> test(Scope)
    end.

test(Scope) ->
    {Variable, _} = variable(lists:sublist(Scope, 3)),
    case rand:uniform(10) of
        N when N =< 4 -> [type_test(), "(", Variable, ")"];
        5 -> [pick(["length(", "tuple_size(", "map_size(", "byte_size(", "hd(", "element(1, ", "abs(", "map_get(a, "]), Variable, ")", comparison(), literal(any, [], 0)];
        6 -> pick([["is_record(", Variable, ", r)"], ["is_function(", Variable, ", 1)"], ["is_map_key(a, ", Variable, ")"]]);
        7 -> [Variable, comparison(), element(1, variable(Scope))];
        _ -> [Variable, comparison(), literal(any, [], 0)]
    end.

type_test() -> ["is_", pick(["atom", "integer", "number", "float", "list", "tuple", "map", "binary", "boolean", "function"])].

comparison() -> pick([" =:= ", " =/= ", " == ", " /= ", " < ", " > ", " =< ", " >= "]).

variable([]) -> {"a", atom};
variable(Scope) -> pick(Scope).

name(N) -> [$f | integer_to_list(N)].

fresh() -> [$V | integer_to_list(put(variables, get(variables) + 1))].

some(Make) -> [Make() || _ <- lists:seq(1, rand:uniform(3))].

commas(Parts) -> lists:join(", ", Parts).

chance(OneIn) -> rand:uniform(OneIn) =:= 1.

pick(Choices) -> lists:nth(rand:uniform(length(Choices)), Choices).
