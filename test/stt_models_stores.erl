%% Random sequences of operations on ETS tables, the dictionary, persistent terms and the environment, and remote calls.
%% Each program ends in one read, whose result is `seen'. Any `step' before it may fail, and is then left out.
-module(stt_models_stores).

-export([subjects/0, define/1, value/0]).

-import(stt_soundness_terms, [fresh/0, commas/1, chance/1, pick/1]).
-import(stt_soundness_values, [name/1, define/3]).

subjects() -> [set, ordered_set, bag, keypos, dictionary, persistent_term, environment, rpc].

%% Defines `run/0'. `T' and `U' are the places that the operations name, if they name any.
define(rpc) ->
    Given = value(),
    Body = pick([Given, Given, ["{'EXIT', ", Given, "}"], ["{badrpc, ", Given, "}"], ["throw(", Given, ")"],
                 ["exit(", Given, ")"], ["throw({'EXIT', ", Given, "})"]]),
    define(name(far), ["give/0"], ["give() -> ", Body, "."]),
    Callee = [name(far), ", give, []"],
    Call = pick([[Function, "(node(), ", Callee, Time, ")"]
                 || Function <- ["rpc:call", "rpc:call", "erpc:call", "rpc:block_call"], Time <- ["", ", 60000"]]),
    define(name(main), ["run/0"], ["run() -> seen(1, catch ", Call, ")."]);
define(Subject) ->
    #{places := [T, U], write := Write, change := Change, read := Read} = store(Subject),
    Operations = [Write() | [(pick([Write, Change]))() || _ <- lists:seq(1, pick([1, 1, 1, 2, 2, 3, 5]))]],
    Steps = [[performed(N, Operation), ", "] || {N, Operation} <- lists:enumerate(Operations)],
    define(name(main), ["run/0"], ["run() -> T = ", T, ", U = ", U, ", ", Steps, "seen(1, ", call(Read()), ")."]).

%% No two values of a program are the same.
value() ->
    Mark = stt_soundness_values:mark(),
    pick([["{value, ", Mark, "}"], ["{value, ", Mark, ", more}"], ["{other, ", Mark, "}"]]).

call({Module, Function, Arguments}) -> [Module, ":", Function, "(", commas(Arguments), ")"].

%% Most operations are written in place. The others are done by code that stt may not follow, or by another process.
performed(N, {Module, Function, Arguments} = Operation) ->
    Step = fun(Text) -> ["step(", integer_to_list(N), ", ", Text, ")"] end,
    Plain = Step(call(Operation)),
    Fun = ["fun() -> ", Plain, " end"],
    Named = commas([Module, Function, ["[", commas(Arguments), "]"]]),
    Own = "do" ++ integer_to_list(N),
    case rand:uniform(40) of
        1 -> Step(["apply(", Named, ")"]);
        2 -> Step(["erpc:call(node(), ", Named, pick(["", ", 60000"]), ")"]);
        3 -> ["lists:foreach(fun(_) -> ", Plain, " end, [once])"];
        4 -> [pick(["timer:tc(", "erpc:call(node(), ", "global:trans({lock, self()}, "]), Fun, ")"];
        5 -> ["(maps:get(job, #{job => ", Fun, "}))()"];
        6 -> ["sets:fold(fun(_, _) -> ", Plain, " end, none, sets:from_list([once]))"];
        7 ->
            Monitor = fresh(),
            ["{_, ", Monitor, "} = spawn_monitor(", Fun, "), receive {'DOWN', ", Monitor, ", _, _, _} -> ok end"];
        8 ->
            define(name(far), [[Own, "/2"]], [Own, "(T, U) -> ", Plain, "."]),
            [name(far), ":", Own, "(T, U)"];
        9 ->
            Server = name(Own),
            define(Server, ["init/1", "handle_call/3"],
                   ["-behaviour(gen_server). init(_) -> {ok, none}. ",
                    "handle_call({T, U}, _, S) -> ", Plain, ", {stop, normal, ok, S}."]),
            Pid = fresh(),
            ["{ok, ", Pid, "} = gen_server:start(", Server, ", none, []), gen_server:call(", Pid, ", {T, U})"];
        _ -> Plain
    end.

%% A `write' puts a value there, and a `change' is any other operation that may alter the store.
store(dictionary) ->
    Key = fun() -> pick(["T", "T", "T", "U"]) end,
    #{places => keys(),
      write => fun() -> {"erlang", "put", [Key(), value()]} end,
      change => fun() -> pick([{"erlang", "erase", [Key()]}, {"erlang", "erase", []},
                               {"erlang", "put", [Key(), "get(U)"]}, {"erlang", "put", [Key(), "undefined"]}]) end,
      read => fun() -> pick([{"erlang", "get", [Key()]}, {"erlang", "get", [Key()]}, {"erlang", "erase", [Key()]},
                             {"erlang", "put", [Key(), value()]}]) end};
store(persistent_term) ->
    Key = fun() -> pick(["T", "T", "T", "U"]) end,
    On = fun(Function, Arguments) -> {"persistent_term", Function, [Key() | Arguments]} end,
    #{places => [["{", name(main), ", ", Place, "}"] || Place <- keys()],
      write => fun() -> On("put", [value()]) end,
      change => fun() -> pick([On("erase", []), On("put", ["persistent_term:get(U)"])]) end,
      read => fun() -> pick([On("get", []), On("get", [value()])]) end};
store(environment) ->
    Key = fun() -> pick(["a", "a", "a", "b"]) end,
    On = fun(Function, Arguments) -> {"application", Function, [pick(["T", "T", "T", "U"]), Key() | Arguments]} end,
    Described = fun() -> ["{application, T, [{env, [{", Key(), ", ", value(), "}]}]}"] end,
    #{places => [name(main), name(other)],
      write => fun() -> On("set_env", [value() | ["[{timeout, 60000}]" || chance(3)]]) end,
      change => fun() ->
          pick([On("unset_env", []), On("unset_env", ["[{timeout, 60000}]"]), {"application", "unload", ["T"]},
                {"application", "load", [Described()]},
                {"application", "set_env", [["[{T, [{", Key(), ", ", value(), "}]}]"] | ["[]" || chance(2)]]}])
      end,
      read => fun() -> On("get_env", [value() || chance(2)]) end};
store(Kind) ->
    table(Kind).

keys() -> pick([["a", "b"], ["a", "b"], ["a", "a"], ["{a, 1}", "{a, 2}"], ["1", "1.0"], ["{a, 1}", "{a, 1.0}"]]).

%% A row has two elements that may be its key, a counter and a value.
table(Kind) ->
    Keys = pick([["a"], ["a", "a", "b"], ["1", "1", "2"], ["b", "a", "c", "1"], keys(), ["1", "1.0"]]),
    Key = fun() -> pick(Keys) end,
    Row = fun() -> ["{", commas([Key(), Key(), "0", value()]), "}"] end,
    Rows = fun() -> case chance(3) of true -> ["[", Row(), ", ", Row(), "]"]; false -> Row() end end,
    Table = fun() -> case chance(8) of true -> "U"; false -> "T" end end,
    On = fun(Function, Arguments) -> {"ets", Function, [Table() | Arguments]} end,
    Change = fun() ->
        pick([On("insert_new", [Rows()]), On("delete", [Key()]), On("take", [Key()]), On("delete_all_objects", []),
              On("delete_object", [["hd(ets:lookup(T, ", Key(), "))"]]), On("match_delete", ["'_'"]),
              On("update_element", [Key(), ["{4, ", value(), "}"]]), On("update_counter", [Key(), "{3, 1}"]),
              On("update_counter", [Key(), "{3, 1}", Row()]), On("insert", ["ets:tab2list(U)"]),
              On("select_replace", [["[{{'$1', '$2', '_', '_'}, [], [{{'$1', '$2', 0, {const, ", value(), "}}}]}]"]]),
              On("init_table", [["fun(_) -> {[", Row(), "], fun(_) -> end_of_input end} end"]]),
              {"erlang", "apply", [["fun() -> ets:rename(T, ", name(old), "), ets:rename(U, T) end"], "[]"]},
              {"erlang", "apply", [["fun() -> ets:delete(T), ets:new(T, ", options(Kind, true), ") end"], "[]"]}])
    end,
    Read = fun() ->
        Lookup = On("lookup", [Key()]),
        pick([Lookup, Lookup, {"erlang", "hd", [call(Lookup)]}, {"erlang", "hd", [call(Lookup)]}, On("take", [Key()]),
              On("lookup_element", [Key(), "4"]), On("lookup_element", [Key(), "4"]), On("insert_new", [Rows()]),
              whole(Kind), whole(Kind)])
    end,
    IsNamed = not chance(3),
    #{places => [made(name(t), Kind, IsNamed), made(name(u), pick([Kind, Kind, set]), IsNamed)],
      write => fun() -> On("insert", [Rows()]) end, change => Change, read => Read}.

%% Only an `ordered_set' promises an order of its rows.
whole(Kind) ->
    Fold = fun(Body) -> {"ets", pick(["foldl", "foldr"]), [["fun(Row, Acc) -> ", Body, " end"], "[]", "T"]} end,
    All = pick([{"ets", "tab2list", ["T"]}, Fold("[Row | Acc]")]),
    case Kind of
        ordered_set -> pick([All, Fold("Row"), {"erlang", "hd", [call(All)]}]);
        _ -> {"lists", pick(["sort", "max"]), [call(All)]}
    end.

%% A table is made in place, or by another module, which may be given its options.
made(Name, Kind, IsNamed) ->
    Options = options(Kind, IsNamed),
    Maker = "make" ++ stt_soundness_values:mark(),
    case rand:uniform(16) of
        1 ->
            define(name(owner), [[Maker, "/0"]], [Maker, "() -> ets:new(", Name, ", ", Options, ")."]),
            [name(owner), ":", Maker, "()"];
        2 ->
            define(name(owner), [[Maker, "/2"]], [Maker, "(Name, Options) -> ets:new(Name, Options)."]),
            [name(owner), ":", Maker, "(", Name, ", ", Options, ")"];
        3 -> ["apply(ets, new, [", Name, ", ", Options, "])"];
        _ -> ["ets:new(", Name, ", ", Options, ")"]
    end.

options(Kind, IsNamed) ->
    Type = case Kind of
               bag -> [pick(["bag", "duplicate_bag"])];
               keypos -> [pick(["set", "ordered_set", "bag"]), "{keypos, 2}"];
               _ -> [atom_to_list(Kind)]
           end,
    ["[", commas(["public" | Type] ++ ["named_table" || IsNamed]), "]"].
