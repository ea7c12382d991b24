%% Programs that keep marked values in a store, which `run/2' changes and reads in the order of its script.
%% Two steps write the slots `x' and `y', and may set a `phase' by which the readers choose what they take. A third
%% copies `x' to `y', or else flips the phase. Reading changes nothing, so whatever a reader can meet, it meets after at
%% most two changes: the calls try every such script.
-module(stt_soundness_stores).

-export([calls/0]).

-import(stt_soundness_terms, [fresh/0, commas/1, chance/1, pick/1]).
-import(stt_soundness_values, [name/1, define/3, value/0, taker/2]).

-define(CHANGES, [write, overwrite, move]).
-define(READS, [read, check]).

%% Defines the program, and gives its calls. In a step's text, `S' is the state.
calls() ->
    Store = pick([record, record, map, tuple, table, named_table, dictionary]),
    Move = pick([copy, flip, none]),
    Write = fun() -> {[{pick([x, x, y]), value()}], pick([keep | [Phase || Move =/= copy, Phase <- [a, b]]])} end,
    Moved = case Move of copy -> {[{y, slot(Store, x)}], keep}; flip -> {[], flip}; none -> {[], keep} end,
    Read = fun() ->
        Slot = pick([x, x, y]),
        case Store =:= record andalso Move =/= copy andalso chance(3) of
            true ->
                Around = fun(Pattern) -> ["#r{", atom_to_list(Slot), " = ", Pattern, "}"] end,
                [stt_soundness_values:head_taker(name(store), Around), "(S)"];
            false ->
                Variable = fresh(),
                [Variable, " = ", slot(Store, Slot), ", ", taker(Variable, [])]
        end
    end,
    Steps = #{store => Store, new => new(Store, [{x, value()}, {y, value()}, {phase, "a"}]),
              changes => lists:zip(?CHANGES, [Write(), Write(), Moved]),
              reads => [{Name, Read(), case chance(2) of true -> Read(); false -> "a" end} || Name <- ?READS]},
    Host = pick([fun data/1, fun loop/1, fun server/1, fun server/1, fun machine/1]),
    define(name(main), ["run/2"], ["run(Script, Start) -> ", Host(Steps)]),
    Changes = [[]] ++ [[First] || First <- ?CHANGES] ++ [[First, Second] || First <- ?CHANGES, Second <- ?CHANGES],
    [{list_to_atom(name(main)), run, [Before ++ [Last], Start]}
     || Before <- Changes, Last <- ?READS, Start <- [new | [bare || Store =:= dictionary]]].

%%% Stores

new(record, Slots) -> ["#r", fields(Slots, " = ")];
new(map, Slots) -> ["#", fields(Slots, " => ")];
new(tuple, Slots) -> ["{", commas([Value || {_, Value} <- Slots]), "}"];
new(table, Slots) -> ["begin S = ets:new(slots, []), ", set(table, Slots), " end"];
new(named_table, Slots) -> ["begin S = ets:new(", name(table), ", [named_table]), ", set(named_table, Slots), " end"];
new(dictionary, Slots) -> ["begin S = a, ", set(dictionary, Slots), " end"].

%% The text of the next state.
set(_, []) -> "S";
set(record, Slots) -> ["S#r", fields(Slots, " = ")];
set(map, Slots) -> ["S#", fields(Slots, " := ")];
set(tuple, Slots) ->
    ["{", commas([proplists:get_value(Slot, Slots, slot(tuple, Slot)) || Slot <- [x, y, phase]]), "}"];
set(dictionary, Slots) -> ["begin ", [["put(", name(Slot), ", ", Value, "), "] || {Slot, Value} <- Slots], "S end"];
set(Table, Slots) ->
    Rows = [["{", atom_to_list(Slot), ", ", Value, "}"] || {Slot, Value} <- Slots],
    ["begin ets:insert(", table(Table), ", [", commas(Rows), "]), S end"].

slot(record, Slot) -> ["S#r.", atom_to_list(Slot)];
slot(map, Slot) -> ["maps:get(", atom_to_list(Slot), ", S)"];
slot(tuple, Slot) -> ["element(", map_get(Slot, #{x => "1", y => "2", phase => "3"}), ", S)"];
slot(dictionary, Slot) -> ["get(", name(Slot), ")"];
slot(Table, Slot) ->
    {Place, Found} = {[table(Table), ", ", atom_to_list(Slot)], fresh()},
    pick([["ets:lookup_element(", Place, ", 2)"],
          ["case ets:lookup(", Place, ") of [{_, ", Found, "}] -> ", Found, "; [] -> exit(absent) end"]]).

table(table) -> "S";
table(named_table) -> name(table).

fields(Slots, Sign) -> ["{", commas([[atom_to_list(Slot), Sign, Value] || {Slot, Value} <- Slots]), "}"].

%% Each step's name and the text of the state after it, with the phase kept in the store.
steps(#{store := Store, changes := Changes, reads := Reads}) ->
    [{atom_to_list(Name), set(Store, Slots ++ [{phase, phase(Phase, slot(Store, phase))} || Phase =/= keep])}
     || {Name, {Slots, Phase}} <- Changes] ++
    [{atom_to_list(Name), ["begin case ", slot(Store, phase), " of a -> ", InA, "; b -> ", InB, " end, S end"]}
     || {Name, InA, InB} <- Reads].

phase(keep, Now) -> Now;
phase(flip, Now) -> ["case ", Now, " of a -> b; b -> a end"];
phase(Phase, _) -> atom_to_list(Phase).

%%% Hosts: each defines the module that holds the state, and gives the rest of `run/2'

%% A dictionary can be used without `new/0', by a caller that starts `bare'.
data(#{store := Store, new := New} = Steps) ->
    Named = steps(Steps),
    First = [["Start =:= new andalso " || Store =:= dictionary], name(store), ":new()"],
    define(name(store), ["new/0" | [[Name, "/1"] || {Name, _} <- Named]],
           ["new() -> ", New, ". ", [[Name, "(S) -> ", Next, ". "] || {Name, Next} <- Named]]),
    ["lists:foldl(fun step/2, ", First, ", Script). ",
     function([["step(", Name, ", S) -> ", name(store), ":", Name, "(S)"] || {Name, _} <- Named])].

loop(#{new := New} = Steps) ->
    Named = steps(Steps),
    define(name(store), ["start/0"],
           ["start() -> {ok, spawn(fun() -> loop(", New, ") end)}. loop(S) -> receive ",
            lists:join("; ", [[Name, " -> loop(", Next, ")"] || {Name, Next} <- Named]), " end."]),
    client([name(store), ":start()"], [{Name, ["Pid ! ", Name]} || {Name, _} <- Named]).

%% The last step may be the server's end, and `handle_continue/2' may replace a first state that nothing else sees.
server(#{new := New} = Steps) ->
    Kinds = [call, cast, info],
    Named = [{pick(Kinds ++ [stop || Name =:= "check"]), Name, Next} || {Name, Next} <- steps(Steps)],
    Init = pick([["init(_) -> {ok, ", New, "}. "],
                 ["init(_) -> {ok, ", value(), ", {continue, a}}. handle_continue(a, _) -> {noreply, ", New, "}. "]]),
    Callbacks = [
        {"handle_call/3", [["handle_call(", Name, ", _, S) -> {reply, a, ", Next, "}"] || {call, Name, Next} <- Named]},
        {"handle_cast/2", [["handle_cast(", Name, ", S) -> {noreply, ", Next, "}"] || {cast, Name, Next} <- Named]},
        {"handle_info/2", [["handle_info(", Name, ", S) -> {noreply, ", Next, "}"] || {info, Name, Next} <- Named]},
        {"terminate/2", [["terminate(normal, S) -> ", Next, "; terminate(_, _) -> a"] || {stop, _, Next} <- Named]}
    ],
    Continues = string:find(Init, "handle_continue") =/= nomatch,
    define(name(store), ["init/1"] ++ ["handle_continue/2" || Continues] ++ [Export || {Export, [_ | _]} <- Callbacks],
           ["-behaviour(gen_server). ", Init, [function(Clauses) || {_, [_ | _] = Clauses} <- Callbacks]]),
    Send = fun(info, Name) -> ["Pid ! ", Name];
              (stop, _) -> "gen_server:stop(Pid)";
              (Kind, Name) -> ["gen_server:", atom_to_list(Kind), "(Pid, ", Name, ")"]
           end,
    client(["gen_server:start(", name(store), ", a, [])"], [{Name, Send(Kind, Name)} || {Kind, Name, _} <- Named]).

%% The phase is the machine's state.
machine(#{store := Store, new := New, changes := Changes, reads := Reads}) ->
    Change = fun(Function) ->
        [[Function, "(cast, ", atom_to_list(Name), ", State, S) -> ",
          case Phase of keep -> "{keep_state, "; _ -> ["{next_state, ", phase(Phase, "State"), ", "] end,
          set(Store, Slots), "}"] || {Name, {Slots, Phase}} <- Changes]
    end,
    Read = fun(State, Head) ->
        [[Head(["{call, From}, ", atom_to_list(Name)]), " -> ", case State of "a" -> InA; "b" -> InB end,
          ", {keep_state_and_data, [{reply, From, a}]}"] || {Name, InA, InB} <- Reads]
    end,
    {Mode, Exports, Functions} = pick([
        {"handle_event_function", ["handle_event/4"],
         function([Clause || State <- ["a", "b"],
                             Clause <- Read(State, fun(Event) -> ["handle_event(", Event, ", ", State, ", S)"] end)]
                  ++ Change("handle_event"))},
        {"state_functions", ["a/3", "b/3"],
         [function(Change("change"))
          | [function(Read(State, fun(Event) -> [State, "(", Event, ", S)"] end)
                      ++ [[State, "(cast, Event, S) -> change(cast, Event, ", State, ", S)"]]) || State <- ["a", "b"]]]}
    ]),
    define(name(store), ["init/1", "callback_mode/0" | Exports],
           ["-behaviour(gen_statem). callback_mode() -> ", Mode, ". init(_) -> {ok, a, ", New, "}. ", Functions]),
    client(["gen_statem:start(", name(store), ", a, [])"],
           [{atom_to_list(Name), ["gen_statem:", Kind, "(Pid, ", atom_to_list(Name), ")"]}
            || {Kind, Names} <- [{"cast", ?CHANGES}, {"call", ?READS}], Name <- Names]).

client(Start, Sends) ->
    ["{ok, Pid} = ", Start, ", [step(Step, Pid) || Step <- Script]. ",
     function([["step(", Name, ", Pid) -> ", Send] || {Name, Send} <- Sends])].

function(Clauses) -> [lists:join("; ", Clauses), ". "].
