%% Rewrites Elixir's idioms, in its expanded syntax tree, to the plain Erlang that the analysis knows.
-module(stt_elixir_idioms).

-export([rewrite/1, erlang_call/3]).

-type ast() :: stt_elixir_source:ast().
%% A test gives funs without arguments to helpers that expect them to fail, as `assert_raise' does.
-type kind() :: test | product.

-define(BEHAVIOURS, #{'Elixir.GenServer' => gen_server, 'Elixir.Supervisor' => supervisor,
                      'Elixir.Application' => application}).

-spec rewrite(Info) -> Info when Info :: #{definitions := [tuple()], attributes := [tuple()], _ => _}.
rewrite(#{definitions := Definitions, attributes := Attributes} = Info) ->
    IsTest = lists:any(fun({{Name, _}, _, _, _}) -> Name =:= '__ex_unit__' end, Definitions),
    Kind = case IsTest of true -> test; false -> product end,
    Clause = fun({Meta, Patterns, Guards, Body}) -> {Meta, Patterns, Guards, expr(Body, Kind)} end,
    Info#{definitions := [{Name, Def, Meta, lists:map(Clause, Clauses)} || {Name, Def, Meta, Clauses} <- Definitions],
          attributes := lists:map(fun attribute/1, Attributes)}.

-spec attribute(tuple()) -> tuple().
attribute({behaviour, Name}) -> {behaviour, maps:get(Name, ?BEHAVIOURS, Name)};
attribute(Other) -> Other.

%% Patterns and guards stay as they are.
-spec expr(ast(), kind()) -> ast().
expr({'cond', Meta, [[{do, Arms}]]}, Kind) ->
    {'cond', Meta, [[{do, [{'->', Own, expr(Parts, Kind)} || {'->', Own, Parts} <- Arms]}]]};
expr({Binder, Meta, [Pattern, Value]}, Kind) when Binder =:= '->'; Binder =:= '='; Binder =:= '<-' ->
    {Binder, Meta, [Pattern, expr(Value, Kind)]};
expr({'&', _, _} = Capture, _) ->
    Capture;
expr({Form, Meta, Args}, Kind) when is_list(Args) ->
    idiom({expr(Form, Kind), Meta, expr(Args, Kind)}, Kind);
expr({Left, Right}, Kind) ->
    {expr(Left, Kind), expr(Right, Kind)};
expr(List, Kind) when is_list(List) ->
    [expr(Element, Kind) || Element <- List];
expr(Other, _) ->
    Other.

-spec idiom(ast(), kind()) -> ast().
idiom({{'.', Dot, ['Elixir.GenServer', Name]}, Meta, Args} = Call, _) ->
    case server_arguments(Name, Args) of
        none -> Call;
        Arguments -> {{'.', Dot, [gen_server, Name]}, Meta, Arguments}
    end;
idiom({{'.', _, ['Elixir.ExUnit.Assertions', assert_raise]} = Callee, Meta, Args}, product) ->
    {Callee, Meta, [expected_to_fail(Arg) || Arg <- Args]};
idiom({{'.', Dot, ['Elixir.String.Chars' = Protocol, to_string]}, Meta, Args}, _) ->
    %% The compiler gives this call a short cut for binaries, and marks it as generated, unless its module is hidden.
    {{'.', Dot, [{'__block__', [], [Protocol]}, to_string]}, Meta, Args};
idiom({{'.', _, [Receiver, Key]}, Meta, []} = Call, _) when not is_atom(Receiver) ->
    case proplists:get_bool(no_parens, Meta) of
        true -> field(Receiver, Key, Meta);
        false -> Call
    end;
idiom(Node, test) ->
    expected_to_fail(Node);
idiom(Node, product) ->
    Node.

-spec server_arguments(atom(), [ast()]) -> [ast()] | none.
server_arguments(Start, [Module, Argument]) when Start =:= start; Start =:= start_link ->
    [Module, Argument, []];
server_arguments(Start, [_, _, Options] = Args) when Start =:= start; Start =:= start_link ->
    case is_list(Options) andalso lists:keyfind(name, 1, Options) of
        {name, Name} when is_atom(Name), Name =/= nil -> [{local, Name} | Args];
        {name, {global, _} = Name} -> [Name | Args];
        _ -> Args
    end;
server_arguments(Name, Args) when Name =:= call; Name =:= cast; Name =:= reply ->
    Args;
server_arguments(_, _) ->
    none.

%% `map.key' reads a map, or calls a module. As one look-up, it is reported only if it fails for every value.
-spec field(Receiver :: ast(), Key :: atom(), [tuple()]) -> ast().
field(Receiver, Key, Meta) ->
    {Module, Other} = {variable(), variable()},
    IsModule = lists:foldl(
        fun(Atom, Test) -> erlang_call('andalso', [], [Test, erlang_call('=/=', [], [Module, Atom])]) end,
        erlang_call(is_atom, [], [Module]), [nil, true, false]),
    Called = {'%{}', [], [{Key, erlang_call(apply, [], [Module, Key, []])}]},
    Arms = [{'->', [], [[{'when', [], [Module, IsModule]}], Called]}, {'->', [], [[Other], Other]}],
    erlang_call(map_get, lists:keydelete(no_parens, 1, Meta), [Key, {'case', [], [Receiver, [{do, Arms}]]}]).

%% Nothing is reported under a handler.
-spec expected_to_fail(ast()) -> ast().
expected_to_fail({fn, Meta, [{'->', Own, [[], Body]}]}) ->
    Error = variable(),
    Handler = {'->', [], [[error, Error], erlang_call(error, [], [Error])]},
    {fn, Meta, [{'->', Own, [[], {'try', [], [[{do, Body}, {'catch', [Handler]}]]}]}]};
expected_to_fail(Other) ->
    Other.

-spec erlang_call(atom(), Meta :: [tuple()], [ast()]) -> ast().
erlang_call(Name, Meta, Args) -> {{'.', Meta, [erlang, Name]}, Meta, Args}.

%% The compiler tells variables apart by their versions, which it counts from 0.
-spec variable() -> ast().
variable() -> {value, [{version, -erlang:unique_integer([positive])}], ?MODULE}.
