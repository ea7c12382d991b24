%% Random programs: one module, one with a helper module, a `gen_server' with its clients, or arms that may be doomed.
-module(stt_soundness_gen).

-export([program/2, marked_program/2, related_program/2, parse/1]).
-export_type([program/0]).

-import(stt_soundness_terms, [kind/0, term/3, pattern/3, fresh/0, commas/1, chance/1, pick/1]).

%% The calls are those that the program is run on: a sample for a `free' program, and for the others, whose values
%% can be followed, enough to do all that it can.
-type program() :: #{kind := free | marked | related, modules := [[erl_parse:abstract_form()]],
                     calls := [{module(), atom(), [term()]}]}.

-define(CALLS_PER_EXPORT, 16).
-define(INPUTS_PER_KIND, 64).

%% The names of the program's modules start with `Name'.
-spec program(Seed :: integer(), Name :: string()) -> program().
program(Seed, Name) ->
    Inputs = inputs(),
    rand:seed(exsss, Seed),
    erase(stt_soundness_terms),
    Signatures = [signature([$f | integer_to_list(N)]) || N <- lists:seq(1, pick([2, 2, 3, 3, 3, 5]))],
    Modules =
        case rand:uniform(8) of
            1 -> [server(Name, hd(Signatures))];
            2 ->
                Helper = Name ++ "_helper",
                [First | Others] = Signatures,
                [module(Name, Others, [remote(Helper, First)]), module(Helper, [First], [])];
            3 ->
                {Exported, Functions} = stt_soundness_flows:functions(),
                [{Name, Exported, Functions}];
            _ -> [module(Name, Signatures, [])]
        end,
    Input = fun(Kind) -> pick(map_get(case chance(6) of true -> any; false -> Kind end, Inputs)) end,
    Calls = [{list_to_atom(Module), list_to_atom(Function), lists:map(Input, Kinds)}
             || {Module, Entries, _} <- Modules, {Function, Kinds, _} <- Entries, _ <- lists:seq(1, ?CALLS_PER_EXPORT)],
    #{kind => free, modules => [forms(Module) || Module <- Modules], calls => lists:uniq(Calls)}.

-spec marked_program(Seed :: integer(), Name :: string()) -> program().
marked_program(Seed, Name) -> marked(Seed, Name, [stt_soundness_ways, stt_soundness_stores]).

%% A marked program with arithmetic, ordering or library tests on the path.
-spec related_program(Seed :: integer(), Name :: string()) -> program().
related_program(Seed, Name) -> (marked(Seed, Name ++ "r", [stt_soundness_relations]))#{kind := related}.

marked(Seed, Name, Generators) ->
    rand:seed(exsss, Seed),
    erase(stt_soundness_terms),
    stt_soundness_values:start(Name),
    Calls = (pick(Generators)):calls(),
    #{kind => marked, modules => stt_soundness_values:modules(), calls => Calls}.

signature(Name) -> {Name, [pick([any, list, int, kind(), kind()]), pick([any, kind()])], pick([any, kind(), kind()])}.

remote(Module, {Name, Kinds, Result}) -> {Module ++ ":" ++ Name, Kinds, Result}.

%% A function calls those before it. Now and then it may call any, and the run's fuel ends the cycle.
module(Name, Signatures, Imported) ->
    Exported = [Signature || Signature <- lists:droplast(Signatures), chance(4)] ++ [lists:last(Signatures)],
    Callee = fun(Signature) ->
        case lists:member(Signature, Exported) andalso chance(2) of
            true -> remote(Name, Signature);
            false -> Signature
        end
    end,
    Functions = [
        begin
            Visible = case chance(10) of true -> Signatures; false -> lists:sublist(Signatures, Rank - 1) end,
            Context = #{scope => [], callees => Imported ++ lists:map(Callee, Visible), messages => true},
            function(Signature, Context, lists:member(Signature, Exported))
        end
     || {Rank, Signature} <- lists:enumerate(Signatures)
    ],
    {Name, Exported, Functions}.

%% An exported function mostly starts with a call, so that little of the module is dead.
function({Name, Kinds, Result}, #{callees := [_ | _] = Callees} = Context, true) ->
    Parameters = [{fresh(), Kind} || Kind <- Kinds],
    {{_, _, Gives} = Callee, Value} = {lists:last(Callees), fresh()},
    Inner = Context#{scope := [{Value, Gives} | Parameters]},
    [Name, "(", commas([Parameter || {Parameter, _} <- Parameters]), ") -> ",
     Value, " = ", stt_soundness_code:call(Callee, Context#{scope := Parameters}), ", seen(", Value, "), ",
     [[stt_soundness_code:use({Value, Gives}, Inner), ", "] || chance(2)],
     stt_soundness_code:block(Result, Inner, 2), ". "];
function({Name, [First | _] = Kinds, Result} = Signature, Context, _) ->
    case lists:member(First, [list, int, bits, tuple, map]) andalso chance(2) of
        true -> [stt_soundness_code:recursive(Signature, Context, 1), ". "];
        false -> [stt_soundness_code:clauses(head(Name, []), Kinds, Result, Context, pick([1, 1, 2])), ". "]
    end.

head(Name, Last) -> fun(Patterns) -> [Name, "(", commas(Patterns ++ Last), ")"] end.

%% The check talks to the server between requests, so this program leaves the mailboxes alone.
server(Name, Helper) ->
    Context = #{scope => [], callees => [Helper]},
    [Start, Call, Cast, Reply] = [kind() || _ <- lists:seq(1, 4)],
    Callback = fun(Function, Kind, Others, Results) ->
        Clause = fun(Depth) ->
            {Pattern, Scope} = pattern(Kind, [], Depth),
            Value = fresh(),
            Result = [case Part of value -> Value; state -> term(any, Scope, 0); _ -> Part end
                      || Part <- pick(Results)],
            [Function, "(", commas([Pattern | Others]), ") -> ",
             Value, " = begin ",
             stt_soundness_code:block(Reply, Context#{scope := Scope}, pick([0, 0, 1])), " end, ", Result]
        end,
        [lists:join("; ", [Clause(Depth) || Depth <- pick([[1], [0], [1, 0], [1, 1], [1, 1, 0]])]), ". "]
    end,
    Stop = ["{stop, normal, ", state, "}"],
    Callbacks = [
        Callback("init", Start, [], lists:duplicate(12, ["{ok, ", state, "}"]) ++
                     [["{ok, ", state, ", infinity}"], ["ignore"], ["{stop, normal}"], ["throw({ok, a})"], [value]]),
        Callback("handle_call", Call, ["From", "_"], lists:duplicate(8, ["{reply, ", value, ", ", state, "}"]) ++
                     [["{reply, ", value, ", a, infinity}"], ["{stop, normal, ", value, ", a}"], Stop, [value],
                      ["gen_server:reply(From, ", value, "), {noreply, a}"], ["throw({reply, ", value, ", a})"],
                      ["gen:reply(From, ", state, "), {reply, ", value, ", a}"], ["{reply, ", value, "}"]]),
        Callback("handle_cast", Cast, ["_"], lists:duplicate(4, ["{noreply, ", state, "}"]) ++
                     [["{noreply, a, infinity}"], Stop, [value], ["{ok, ", state, "}"], ["throw({noreply, a})"]])
    ],
    Clients = [{Client, [Start, Kind], any} || {Client, Kind} <- [{"ask", Call}, {"tell", Cast}]],
    {Name, Clients,
     ["-behaviour(gen_server). -export([init/1, handle_call/3, handle_cast/2]). ", function(Helper, Context, false),
      Callbacks, [client(Name, Client, Reply, Context) || Client <- Clients]]}.

client(Module, {Name, [Start, Request], _}, Reply, Context) ->
    Scope = [{"A", Start}, {"B", Request}],
    Started = [Module, ", ", term(Start, Scope, 1), ", []), "],
    Perhaps = ["case ", stt_soundness_terms:test(Scope), " of true -> gen_server:start({local, ",
               Module, "}, ", Started,
               "started; _ -> a end, "],
    {Opening, Server} = pick([{["{ok, Pid} = gen_server:start(", Started], "Pid"},
                              {["Started = ", Perhaps, "seen(Started), "], Module},
                              {["Started = gen_server:start({local, ", Module, "}, ", Started,
                                "seen(Started), "], Module}]),
    Sent = [Server, ", ", pick([term(Request, Scope, 1), stt_soundness_terms:literal(Request, Scope, 1)]), ")"],
    {Pattern, Inner} = pattern(pick([Reply, Reply, any]), Scope, 1),
    Exchange =
        case {Name, chance(2)} of
            {"ask", true} -> [Pattern, " = gen_server:call(", Sent, ", ", term(any, Inner, 1)];
            {"ask", false} ->
                ["Reply = gen_server:call(", Sent, ", seen(Reply), ",
                 stt_soundness_code:use({"Reply", Reply}, Context)];
            {"tell", true} -> ["gen_server:cast(", Sent];
            {"tell", false} ->
                ["Told = case ", stt_soundness_terms:test(Scope), " of true -> gen_server:cast(", Sent,
                 "; _ -> a end, seen(Told), Told"]
        end,
    [Name, "(A, B) -> ", Opening, Exchange, ". "].

forms({Name, Exported, Functions}) ->
    parse(["-module(", Name, "). -export([", commas([[Function, "/2"] || {Function, _, _} <- Exported]), "]). ",
           "-record(r, {x = 0, y}). ", Functions]).

parse(Text) ->
    IsReserved = fun(Word) -> Word =:= 'maybe' orelse Word =:= 'else' orelse erl_scan:reserved_word(Word) end,
    {ok, Tokens, _} = erl_scan:string(binary_to_list(iolist_to_binary(Text)), 1, [{reserved_word_fun, IsReserved}]),
    parse(Tokens, []).

parse([], []) ->
    [];
parse([{dot, _} = Dot | Tokens], Read) ->
    {ok, Form} = erl_parse:parse_form(lists:reverse(Read, [Dot])),
    [Form | parse(Tokens, [])];
parse([Token | Tokens], Read) ->
    parse(Tokens, [Token | Read]).

%% The same terms of each kind serve all programs.
inputs() ->
    case persistent_term:get(?MODULE, none) of
        none ->
            rand:seed(exsss, 0),
            Kinds = [any, int, float, atom, bool, list, tuple, record, map, bits, function],
            Inputs = maps:from_list([{Kind, [input(Kind) || _ <- lists:seq(1, ?INPUTS_PER_KIND)]} || Kind <- Kinds]),
            persistent_term:put(?MODULE, Inputs),
            Inputs;
        Inputs ->
            Inputs
    end.

input(Kind) ->
    Forms = parse(["-record(r, {x = 0, y}). input() -> ", term(Kind, [], 2), ". "]),
    {function, _, _, _, [{clause, _, _, _, [Term]}]} = lists:last(erl_expand_records:module(Forms, [])),
    element(2, erl_eval:expr(Term, [])).
