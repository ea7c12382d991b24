%% The parts of programs whose values are followed: marked values, places that take only some, and the modules so far.
%% A mark is a large integer or a rare atom that one place builds, so a run shows where each value came from.
-module(stt_soundness_values).

-export([start/1, name/1, define/3, modules/0, mark/0, is_mark/1, is_value/1, value/0]).
-export([taker/2, head_taker/2, clauses/2]).

-import(stt_soundness_terms, [commas/1, chance/1, pick/1]).

-define(FIRST_MARK, 1000).
-define(ATOMS, ["done", "donne", "pending"]).

%% The names of the program's modules, tables, keys and messages start with `Program', so that programs stay apart.
start(Program) ->
    put(?MODULE, #{program => Program, count => ?FIRST_MARK, atoms => ?ATOMS, definitions => [],
                   shapes => [pick(shapes()) || _ <- lists:seq(1, pick([2, 3, 4]))]}).

name(main) -> read(program);
name(Part) -> lists:concat([read(program), "_", Part]).

%% `Exports' are like "f/1".
define(Module, Exports, Text) -> write(definitions, read(definitions) ++ [{Module, Exports, Text}]).

%% The main module is first.
modules() -> lists:map(fun forms/1, lists:uniq([name(main) | [Module || {Module, _, _} <- read(definitions)]])).

forms(Module) ->
    {Exports, Texts} = lists:unzip([{Exports, [Text, " "]} || {Of, Exports, Text} <- read(definitions), Of =:= Module]),
    Forms = stt_soundness_gen:parse(["-module(", Module, "). -export([", commas(lists:append(Exports)), "]). ",
                                     "-record(r, {x, y, phase}). -record(item, {id, owner}). ", Texts]),
    {Attributes, Functions} = lists:partition(fun(Form) -> element(1, Form) =:= attribute end, Forms),
    Attributes ++ Functions.

is_mark(Term) when is_atom(Term) -> lists:member(atom_to_list(Term), ?ATOMS);
is_mark(Term) -> is_integer(Term) andalso Term > ?FIRST_MARK.

%% Whether it is the innermost term around a mark in one of the `shapes'. `[Mark]' may be a list of bare marks.
is_value({Tag, _}) when Tag =:= ok; Tag =:= okay; Tag =:= error; Tag =:= entry; Tag =:= entrx -> true;
is_value({_, ok}) -> true;
is_value({Tag, _, _}) -> Tag =:= ok orelse Tag =:= item;
is_value(Map) when is_map(Map) -> is_map_key(key, Map) orelse is_map_key(kee, Map);
is_value(_) -> false.

%% A term, and a pattern that takes it. Many are near misses of each other.
shapes() ->
    [{["{ok, ", mark, "}"], "{ok, _}"}, {["{ok, ", mark, ", self()}"], "{ok, _, _}"},
     {["{okay, ", mark, "}"], "{okay, _}"}, {["{", mark, ", ok}"], "{_, ok}"}, {["{error, ", mark, "}"], "{error, _}"},
     {["{ok, {entry, ", mark, "}}"], "{ok, {entry, _}}"}, {["{ok, {entrx, ", mark, "}}"], "{ok, {entrx, _}}"},
     {["[", mark, "]"], "[_ | _]"}, {["#{key => ", mark, "}"], "#{key := _}"},
     {["#{kee => ", mark, "}"], "#{kee := _}"}, {["#item{id = ", mark, ", owner = self()}"], "#item{}"}]
    ++ [{[{atom, Atom}], Atom} || Atom <- ?ATOMS].

value() ->
    {Term, _} = pick(read(shapes)),
    [case Part of mark -> mark(); {atom, Atom} -> unused(Atom); _ -> Part end || Part <- Term].

unused(Atom) ->
    case lists:member(Atom, write(atoms, read(atoms) -- [Atom])) of
        true -> Atom;
        false -> mark()
    end.

%% An expression that fails on some of the program's values. It may let others by, depending on one of the `Selectors'.
%% Nothing else leads to the place that fails, so a value can only come there by the way that a trace names.
taker(Variable, Selectors) ->
    Arguments = commas([Variable | Selectors]),
    Lenient = [[" when ", pick(Selectors), " =:= ", pick(["a", "b"])] || Selectors =/= [], chance(4)],
    Clauses = fun(Head) -> [clauses(Head, "a"), [["; ", Head("_"), Guard, " -> b"] || Guard <- Lenient]] end,
    case rand:uniform(8) of
        1 -> [pick(patterns()), " = ", Variable];
        2 -> [pick(["tuple_size", "length", "map_size", "atom_to_list"]), "(", Variable, ")"];
        3 -> ["(fun", Clauses(fun(Pattern) -> ["(", Pattern, ")"] end), " end)(", Variable, ")"];
        Kind when Kind =< 5 ->
            Name = "take" ++ mark(),
            Head = fun(Pattern) -> [Name, "(", commas([Pattern | Selectors]), ")"] end,
            define(name(takers), [[Name, "/", integer_to_list(length(Selectors) + 1)]], [Clauses(Head), "."]),
            [name(takers), ":", Name, "(", Arguments, ")"];
        _ -> ["case ", Variable, " of ", Clauses(fun(Pattern) -> Pattern end), " end"]
    end.

%% The name of a new function in `Module', whose head looks into its argument as `Around' says.
head_taker(Module, Around) ->
    Name = "take" ++ mark(),
    define(Module, [], [clauses(fun(Pattern) -> [Name, "(", Around(Pattern), ")"] end, "a"), "."]),
    Name.

clauses(Head, Body) -> lists:join("; ", [[Head(Pattern), " -> ", Body] || Pattern <- patterns()]).

%% Now and then there is one that no value reaches, which is a sign of a slip.
patterns() ->
    Shapes = [pick(read(shapes)) | [Shape || Shape <- read(shapes), chance(2)]] ++ [pick(shapes()) || chance(2)],
    lists:uniq([Pattern || {_, Pattern} <- Shapes]).

%% The text of a number that the program does not yet have.
mark() -> integer_to_list(write(count, read(count) + 1) + 1).

read(Key) -> map_get(Key, get(?MODULE)).

%% Gives the old value.
write(Key, Value) -> map_get(Key, put(?MODULE, (get(?MODULE))#{Key := Value})).
