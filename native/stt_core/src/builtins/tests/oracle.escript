#!/usr/bin/env escript
%% Runs real functions, and prints terms in prefix notation.
%% `calls FILE' evaluates each line, `{Module, Function, Arguments}.', and prints its result or `fails'.
%% `samples FILE' evaluates a sequence of expressions, and prints each call that they make, with its result.
-mode(compile).

main(["samples", Path]) ->
    logger:remove_handler(default),
    {ok, Text} = file:read_file(Path),
    {ok, Tokens, _} = erl_scan:string(binary_to_list(Text)),
    {ok, Expressions} = erl_parse:parse_exprs(Tokens),
    erl_eval:exprs(Expressions, [], none, {value, fun record/2});
main(["calls", Path]) ->
    logger:remove_handler(default),
    {ok, Text} = file:read_file(Path),
    a = ets:new(a, [named_table, public]),
    Bindings = [{'Port', list_to_port("#Port<0.9999>")}, {'Ref', make_ref()}],
    Answer = fun(Line) ->
        [Sink, _] = [device(Name, Path ++ ".out") || Name <- [sink, b]],
        [run(parse(Line, [{'Pid', Sink} | Bindings]), Sink), $\n]
    end,
    io:put_chars(lists:map(Answer, binary:split(Text, <<"\n">>, [global, trim]))).

%% A file's process ends on some bad requests, and is then opened anew.
device(Name, Path) ->
    case whereis(Name) of
        undefined ->
            {ok, Device} = file:open(Path, [write, {encoding, utf8}]),
            register(Name, Device),
            Device;
        Device ->
            Device
    end.

record({Module, Function}, Arguments) ->
    Result = apply(Module, Function, Arguments),
    io:put_chars(user, [lists:map(fun show/1, [Module, Function, list_to_tuple(Arguments), Result]), $\n]),
    Result;
record(Fun, Arguments) ->
    apply(Fun, Arguments).

parse(Line, Bindings) ->
    {ok, Tokens, _} = erl_scan:string(binary_to_list(Line)),
    {ok, [Expression]} = erl_parse:parse_exprs(Tokens),
    {value, Call, _} = erl_eval:expr(Expression, Bindings),
    Call.

run({Module, Function, Arguments}, Sink) ->
    Parent = self(),
    Worker = spawn(fun() ->
        process_flag(trap_exit, true),
        group_leader(Sink, self()),
        Parent ! {self(), try apply(Module, Function, Arguments) of Value -> show(Value) catch _:_ -> "fails" end}
    end),
    receive {Worker, Answer} -> Answer after 5000 -> "fails" end.

show(X) when is_integer(X) -> ["int ", number(max(-1 bsl 100, min(X, 1 bsl 100)))];
show(X) when is_float(X) -> "float ";
show(X) when is_atom(X) -> ["atom ", counted(atom_to_list(X), fun number/1)];
show(X) when is_tuple(X) -> ["tuple ", counted(tuple_to_list(X), fun show/1)];
show(X) when is_map(X) -> ["map ", counted(maps:to_list(X), fun({K, V}) -> [show(K), show(V)] end)];
show([]) -> "nil ";
show([H | T]) -> ["cons ", show(H), show(T)];
show(X) when is_bitstring(X) -> ["bits ", counted([B || <<B>> <= X], fun number/1), number(bit_size(X) rem 8)];
show(X) when is_function(X) -> ["fun ", [show(element(2, erlang:fun_info(X, Key))) || Key <- [module, name, arity]]];
show(X) when is_pid(X) -> "pid ";
show(X) when is_port(X) -> "port ";
show(X) when is_reference(X) -> "ref ".

counted(Items, Show) -> [number(length(Items)), lists:map(Show, Items)].

number(N) -> [integer_to_list(N), $\s].
