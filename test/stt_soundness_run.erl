%% Runs a generated module on the BEAM, and tells which of its lines were seen to return.
%%
%% The module is written twice with the same lines: with probes, to be run, and without, to be analysed. The second
%% also asserts, on a branch of its own after each statement, values that the statement was seen to give. An analysis
%% that loses one of them reports that line.
-module(stt_soundness_run).

-export([observe/2]).
-export([enter/0, returned/3, passed/1]).

-define(RUNS, 40).
-define(STATEMENTS_PER_RUN, 300).
-define(HEAP_WORDS, 1000000).
-define(ASSERTED_VALUES, 3).

%% `returned' holds the lines that returned; `survived' those after which the whole run returned with nothing caught.
-spec observe(module(), stt_soundness_gen:code()) ->
    #{source := iodata(), returned := [pos_integer()], survived := [pos_integer()]}.
observe(Module, Code) ->
    {Numbered, _} = number(Code, 2),
    Header = ["-module(", atom_to_list(Module), "). "],
    load(Module, lists:flatten([Header, write(Numbered, probes)])),
    Calls = [{Function, [stt_soundness_gen:input(), stt_soundness_gen:input()]} || {Function, 2} <- Module:module_info(exports), _ <- lists:seq(1, ?RUNS)],
    {Events, Survived} = lists:unzip([run(Module, Function, Arguments) || {Function, Arguments} <- Calls]),
    code:delete(Module),
    code:purge(Module),
    Values = maps:groups_from_list(fun({Line, _}) -> Line end, fun({_, Value}) -> Value end, lists:append(Events)),
    #{
        source => [Header, write(Numbered, Values), $\n],
        returned => lists:usort(maps:keys(Values) ++ assertion_lines(Numbered, Values)),
        survived => lists:usort(lists:append(Survived))
    }.

number({statement, Variable, Code}, Line) ->
    {Numbered, Next} = number(Code, Line + 1),
    {{statement, Line, Variable, Numbered, Next}, if Variable =:= none -> Next; true -> Next + 1 end};
number({clause, Head, Body}, Line) ->
    {Numbered, Next} = number(Body, Line + 1),
    {{clause, Line, Head, Numbered}, Next};
number({choice, Opening, Clauses}, Line) ->
    {[Opened, Numbered], Next} = number([Opening, Clauses], Line + 1),
    {{choice, Line, Opened, Numbered}, Next};
number(Parts, Line) when is_list(Parts) ->
    lists:mapfoldl(fun number/2, Line, Parts);
number(Character, Line) ->
    {Character, Line}.

write({statement, Line, Variable, Code, _}, probes) ->
    Probed = io_lib:format("~s:returned(~b, ~s:enter(), ", [?MODULE, Line, ?MODULE]),
    [$\n, [[Variable, " = "] || Variable =/= none], Probed, write(Code, probes), ")"];
write({statement, _, none, Code, _}, Values) ->
    [$\n, write(Code, Values)];
write({statement, Line, Variable, Code, _}, Values) ->
    [$\n, Variable, " = ", write(Code, Values), assertion(Variable, maps:get(Line, Values, []))];
write({clause, Line, Head, Body}, Mode) ->
    [$\n, Head, " ->", probe(Line, Mode), write(Body, Mode)];
write({choice, Line, Opening, Clauses}, Mode) ->
    %% The place at the keyword of a `fun' or a `try' is the choice of a clause, not the whole expression.
    Enter = fun({clause, At, Head, Body}) -> {clause, At, Head, [probe(Line, Mode), Body]}; (Other) -> Other end,
    [$\n, write([Opening | lists:map(Enter, Clauses)], Mode)];
write(Parts, Mode) when is_list(Parts) ->
    [write(Part, Mode) || Part <- Parts];
write(Character, _) ->
    Character.

probe(Line, Mode) -> [io_lib:format(" ~s:passed(~b),", [?MODULE, Line]) || Mode =:= probes].

assertion(Variable, Seen) ->
    case lists:sublist(lists:uniq([Value || {value, Value} <- Seen]), ?ASSERTED_VALUES) of
        [] -> "\n";
        Values ->
            Arms = [io_lib:format("~b -> true = ~s =:= ~w; ", [N, Variable, Value]) || {N, Value} <- lists:enumerate(Values)],
            [",\ncase get(assert) of ", Arms, "_ -> true end"]
    end.

assertion_lines({statement, Line, Variable, Code, Next}, Values) ->
    [Next || Variable =/= none, is_map_key(Line, Values)] ++ assertion_lines(Code, Values);
assertion_lines({clause, _, _, Body}, Values) ->
    assertion_lines(Body, Values);
assertion_lines({choice, _, Opening, Clauses}, Values) ->
    assertion_lines([Opening, Clauses], Values);
assertion_lines(Parts, Values) ->
    [Line || is_list(Parts), Part <- Parts, Line <- assertion_lines(Part, Values)].

load(Module, Text) ->
    {ok, Tokens, _} = erl_scan:string(lists:flatten(string:replace(Text, "?MODULE", atom_to_list(Module), all))),
    {ok, Module, Beam} = compile:forms(forms(Tokens), [return_errors, no_copt, no_spawn_compiler_process]),
    {module, Module} = code:load_binary(Module, "generated", Beam).

forms([]) ->
    [];
forms(Tokens) ->
    {Before, [Dot | After]} = lists:splitwith(fun(Token) -> element(1, Token) =/= dot end, Tokens),
    {ok, Form} = erl_parse:parse_form(Before ++ [Dot]),
    [Form | forms(After)].

run(Module, Function, Arguments) ->
    Run = fun() ->
        [put(Key, Value) || {Key, Value} <- [{fuel, ?STATEMENTS_PER_RUN}, {depth, 0}, {events, []}, {path, []}]],
        Survived = try apply(Module, Function, Arguments) of _ -> get(path) catch _:_ -> [] end,
        exit({observed, get(events), Survived})
    end,
    {_, Monitor} = spawn_opt(Run, [monitor, {max_heap_size, #{size => ?HEAP_WORDS, error_logger => false}}]),
    receive
        {'DOWN', Monitor, _, _, {observed, Events, Survived}} -> {Events, Survived};
        {'DOWN', Monitor, _, _, killed} -> {[], []}
    end.

%% The probes.

enter() ->
    put(fuel, get(fuel) - 1) > 0 orelse exit(self(), {observed, get(events), []}),
    put(depth, get(depth) + 1).

returned(Line, Depth, Value) ->
    %% A statement that was entered since has not returned, so an exception was caught.
    put(depth, Depth) =:= Depth + 1 orelse put(path, []),
    note(Line, case literal_budget(Value, 40) >= 0 of true -> {value, Value}; false -> other end),
    Value.

passed(Line) -> note(Line, other).

note(Line, What) ->
    put(events, [{Line, What} | get(events)]),
    put(path, [Line | get(path)]).

%% Negative for a term that is large or has no literal.
literal_budget(_, Budget) when Budget < 0 -> Budget;
literal_budget([Head | Tail], Budget) -> literal_budget(Tail, literal_budget(Head, Budget - 1));
literal_budget(Tuple, Budget) when is_tuple(Tuple) -> literal_budget(tuple_to_list(Tuple), Budget);
literal_budget(Map, Budget) when is_map(Map) -> literal_budget(maps:to_list(Map), Budget);
literal_budget(Bits, Budget) when is_bitstring(Bits) -> Budget - byte_size(Bits);
literal_budget(Leaf, Budget) when is_atom(Leaf); is_number(Leaf); Leaf =:= [] -> Budget;
literal_budget(_, _) -> -1.
