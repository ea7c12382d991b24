%% Programs in which a marked value travels through modules, data, funs and messages to places that may reject it.
%% Decoys travel beside it, and tests on the way agree or disagree with the choice that made it.
%% The arguments `A' and `B' are only ever compared with `a' and `b', so nine calls do all that an entry can.
-module(stt_soundness_ways).

-export([calls/0]).

-import(stt_soundness_terms, [fresh/0, commas/1, chance/1, pick/1]).
-import(stt_soundness_values, [name/1, define/3, value/0, taker/2]).

%% Defines the program, and gives its calls.
calls() ->
    Maker = name(pick([main, maker])),
    Make = lists:join("; ", [["make(", Selector, ") -> ", value()] || Selector <- ["a", "b", "_"]]),
    define(Maker, ["make/1" || Maker =/= name(main)], [Make, "."]),
    define(name(helper), ["same/1", "either/3", "swap/3", "is_a/1"],
           "same(X) -> X. either(true, X, _) -> X; either(false, _, Y) -> Y. is_a(X) -> X =:= a. "
           "swap(0, X, _) -> X; swap(N, X, Y) -> swap(N - 1, Y, X)."),
    Entries = lists:sublist(["first", "second", "third"], pick([1, 2, 3])),
    [define(name(main), [[Entry, "/2"]], [Entry, "(A, B) -> ", entry(Entry, Maker), "."]) || Entry <- Entries],
    [{list_to_atom(name(main)), list_to_atom(Entry), [A, B]} || Entry <- Entries, A <- [a, b, c], B <- [a, b, c]].

entry(Entry, Maker) ->
    Made = case chance(4) of
               true -> ["case ", test(), " of true -> ", value(), "; false -> ", value(), " end"];
               false -> [[[Maker, ":"] || Maker =/= name(main)], "make(", pick(["A", "A", "A", "B", "a", "c"]), ")"]
           end,
    Carried = lists:foldl(fun(_, Value) -> (pick(ways()))(Value) end, Made, lists:seq(1, pick([0, 1, 1, 2, 3]))),
    ["Value = ", Carried, ", ", arrival(Entry), ", a"].

test() ->
    pick(["A =:= a", "A =/= b", "B =:= a", "A =:= B andalso A =:= b", [name(helper), ":is_a(A)"],
          "lists:member(A, [a, b])"]).

%% Each wraps the text of a value. It names the value once, so that it has only one way to go.
ways() ->
    Helper = name(helper),
    Key = name(fresh_key()),
    Templates = [
        [Helper, ":same(", it, ")"], ["apply(", Helper, ", same, [", it, "])"],
        ["rpc:call(node(), ", Helper, ", same, [", it, "])"],
        ["begin ", var, " = ", Helper, ", ", var, ":same(", it, ") end"],
        [Helper, ":either(", test(), ", ", it, ", ", decoy, ")"], [Helper, ":either(false, ", decoy, ", ", it, ")"],
        [Helper, ":swap(", pick(["0", "1", "2", "7"]), ", ", it, ", ", decoy, ")"],
        ["hd([", it, ", ", decoy, "])"], ["hd(tl([", decoy, ", ", it, "]))"], ["lists:last([", decoy, ", ", it, "])"],
        ["hd(lists:reverse([", decoy, ", ", it, "]))"], ["lists:nth(2, [", decoy, "] ++ [", it, "])"],
        ["element(2, hd(lists:sort([{2, ", decoy, "}, {1, ", it, "}])))"],
        ["hd([", var, " || {keep, ", var, "} <- [{drop, ", decoy, "}, {keep, ", it, "}]])"],
        ["lists:foldl(fun(", var, ", _) -> ", var, " end, ", decoy, ", [", it, "])"],
        ["hd(lists:map(fun ", Helper, ":same/1, [", it, "]))"],
        ["proplists:get_value(x, [{y, ", decoy, "}, {x, ", it, "}], ", decoy, ")"],
        ["element(2, lists:keyfind(x, 1, lists:keystore(x, 1, [{x, ", decoy, "}], {x, ", it, "})))"],
        ["element(1, setelement(1, {", decoy, ", ", decoy, "}, ", it, "))"],
        ["(", Helper, ":same(#r{x = ", it, ", y = ", decoy, "}))#r.x"],
        ["((", Helper, ":same(#r{x = ", decoy, "}))#r{x = ", it, "})#r.x"],
        ["maps:get(x, #{x => ", it, ", y => ", decoy, "})"],
        ["maps:get(A, maps:put(A, ", it, ", #{a => ", decoy, "}))"],
        ["maps:get(x, maps:merge(#{x => ", decoy, "}, #{x => ", it, "}))"],
        ["((", Helper, ":same(#r{x = fun() -> ", it, " end, y = fun() -> ", decoy, " end}))#r.x)()"],
        ["try throw({early, ", it, "}), ", decoy, " catch {early, ", var, "} -> ", var, " end"],
        ["begin put(", Key, ", ", decoy, "), put(", Key, ", ", it, "), get(", Key, ") end"],
        ["begin self() ! {", Key, ", ", it, "}, self() ! {", Key, ", ", decoy, "}, ",
         "receive {", Key, ", ", var, "} -> ", var, " end end"]
    ],
    [fun(Value) ->
         Variable = fresh(),
         [case Part of it -> Value; var -> Variable; decoy -> value(); _ -> Part end || Part <- Template]
     end || Template <- Templates].

fresh_key() -> string:lowercase(binary_to_list(iolist_to_binary(fresh()))).

%% What becomes of `Value'.
arrival(Entry) ->
    Take = fun() -> taker("Value", ["A", "B"]) end,
    OnValue = pick(["is_tuple(Value)", "is_map(Value) orelse is_atom(Value)",
                    "is_tuple(Value) andalso tuple_size(Value) =:= 2"]),
    Test = pick([test(), test(), OnValue]),
    Element = fresh(),
    case rand:uniform(12) of
        1 -> Take();
        2 -> [Take(), ", ", Take()];
        3 -> [Test, " orelse throw(early), ", Take()];
        4 -> ["[", taker(Element, []), " || ", Element, " <- [Value || ", Test, "]]"];
        5 -> ["lists:foreach(fun(", Element, ") -> ", taker(Element, []), " end, [Value || ", Test, "])"];
        Kind when Kind =< 8 -> ["case ", Test, " of true -> ", Take(), "; false -> ", Take(), " end"];
        9 -> to_process(name(Entry), pick([Test, "true"]));
        _ -> to_server(name(Entry), pick([Test, "true"]))
    end.

%% The value is sent as `left' or as `right', and each has its own taker.
to_process(Module, Test) ->
    define(Module, ["loop/0"], ["loop() -> receive {left, L} -> ", taker("L", []), "; {right, R} -> ", taker("R", []),
                                " end, loop()."]),
    Spawn = pick([["spawn(", Module, ", loop, [])"], ["spawn(fun() -> ", Module, ":loop() end)"]]),
    {Start, To} = pick([{["Pid = ", Spawn], "Pid"}, {["register(", Module, ", ", Spawn, ")"], Module}]),
    [Start, ", case ", Test, " of true -> ", To, " ! {left, Value}; false -> ", To, " ! {right, Value} end"].

%% One callback takes the value, as its message or from inside it; a request may pass it on to that callback first.
to_server(Module, Test) ->
    Pass = fun(Step, Result) -> ["handle_cast({pass, V}, S) -> ", Step, ", {noreply, S", Result, "}."] end,
    Whole = fun(Name, Around) ->
        [stt_soundness_values:clauses(fun(Pattern) -> [Name, "(", Around(Pattern), ", S)"] end, "{noreply, S}"), "."]
    end,
    Bare = fun(Pattern) -> Pattern end,
    Cast = "gen_server:cast(Pid, {pass, Value})",
    {Send, Exports, Callbacks} =
        case rand:uniform(7) of
            1 -> {"Pid ! Value", ["handle_info/2"], Whole("handle_info", Bare)};
            2 -> {"gen_server:call(Pid, {take, Value})", ["handle_call/3"],
                  ["handle_call({take, V}, _, S) -> ", taker("V", []), ", {reply, a, S}."]};
            3 -> {["Reply = gen_server:call(Pid, {echo, Value}), ", taker("Reply", [])], ["handle_call/3"],
                  "handle_call({echo, V}, _, S) -> {reply, V, S}."};
            4 -> {Cast, ["handle_cast/2", "handle_continue/2"],
                  [Pass("a", ", {continue, V}"), " ", Whole("handle_continue", Bare)]};
            5 -> {Cast, ["handle_cast/2", "handle_info/2"],
                  [Pass("erlang:start_timer(0, self(), V)", ""), " ",
                   Whole("handle_info", fun(Pattern) -> ["{timeout, _, ", Pattern, "}"] end)]};
            _ -> {Cast, ["handle_cast/2", "handle_info/2"],
                  [Pass(pick(["self() ! V", "erlang:send_after(0, self(), V)"]), ""), " ", Whole("handle_info", Bare)]}
        end,
    define(Module, ["init/1" | Exports], ["-behaviour(gen_server). init(_) -> {ok, a}. ", Callbacks]),
    ["{ok, Pid} = gen_server:start(", commas([Module, "a", "[]"]), "), ", Test, " andalso begin ", Send, " end"].
