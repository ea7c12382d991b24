%% Data, which looks the same in expressions, patterns and guards; and those two, which are little else.
-module(stt_translate_data).

-export([data/2, pattern/3, guard/2, remote/2]).

-import(stt_translate_text, [name/1, loc/1, commas/1, literal/2]).

-type translate() :: fun((cerl:cerl()) -> iodata()).
-type scope() :: stt_translate_scope:scope().

%% A tuple, list, map or bitstring, whose parts `Part' translates.
-spec data(cerl:cerl(), translate()) -> iodata().
data(Node, Part) ->
    case cerl:type(Node) of
        tuple -> tuple(cerl:tuple_es(Node), Part);
        cons -> [$[ | cells(Node, Part)];
        binary -> ["<<", commas([segment(Segment, Part, Part) || Segment <- cerl:binary_segments(Node)]), ">>"];
        map ->
            Entries = [${, commas([entry(Pair, Part, Part) || Pair <- cerl:map_es(Node)]), $}],
            Base = cerl:map_arg(Node),
            case cerl:is_literal(Base) andalso cerl:concrete(Base) =:= #{} of
                true -> [$#, Entries];
                false -> ["#let base = ", Part(Base), " in base ", Entries]
            end
    end.

-spec tuple([cerl:cerl()], translate()) -> iodata().
tuple(Elements, Part) ->
    case Elements =/= [] andalso cerl:is_c_atom(hd(Elements)) of
        true -> [name(cerl:atom_val(hd(Elements))), $(, commas(lists:map(Part, tl(Elements))), $)];
        false -> [${, commas(lists:map(Part, Elements)), $}]
    end.

-spec cells(cerl:cerl(), translate()) -> iodata().
cells(Cell, Part) ->
    Tail = cerl:cons_tl(Cell),
    [Part(cerl:cons_hd(Cell)) | case cerl:type(Tail) of
                                    cons -> [", " | cells(Tail, Part)];
                                    _ -> [" | ", Part(Tail), $]]
                                end].

-spec entry(cerl:cerl(), translate(), translate()) -> iodata().
entry(Pair, Key, Value) ->
    Operator = case cerl:concrete(cerl:map_pair_op(Pair)) of exact -> " := "; assoc -> " => " end,
    [Key(cerl:map_pair_key(Pair)), Operator, Value(cerl:map_pair_val(Pair))].

-spec segment(cerl:cerl(), translate(), translate()) -> iodata().
segment(Segment, Value, Expression) ->
    [Type, Unit, Flags] =
        [cerl:concrete(N) || N <- [cerl:bitstr_type(Segment), cerl:bitstr_unit(Segment), cerl:bitstr_flags(Segment)]],
    Size = cerl:bitstr_size(Segment),
    IsSized = not (cerl:is_c_atom(Size) andalso lists:member(cerl:atom_val(Size), [all, undefined])),
    [Value(cerl:bitstr_val(Segment)), " / ", case Type of binary -> "bits"; _ -> atom_to_binary(Type) end,
     [[" size ", Expression(Size)] || IsSized], [[" unit ", integer_to_binary(Unit)] || is_integer(Unit), Unit =/= 1],
     [" signed" || lists:member(signed, Flags)], [" little" || not lists:member(big, Flags)]].

%% `Inner' binds the pattern's own variables. A key or size means the variable of `Outer', if it has one.
-spec pattern(cerl:cerl(), scope(), scope()) -> iodata().
pattern(Node, Outer, Inner) ->
    Part = fun(Pattern) -> pattern(Pattern, Outer, Inner) end,
    Operand = fun(Expression) ->
        IsOwn = cerl:is_c_var(Expression) andalso not stt_translate_scope:is_bound(Expression, Outer),
        test(Expression, case IsOwn of true -> Inner; false -> Outer end)
    end,
    case cerl:type(Node) of
        var -> stt_translate_scope:variable(Node, Inner);
        alias -> [Part(cerl:alias_var(Node)), " = ", Part(cerl:alias_pat(Node))];
        literal -> [loc(Node), literal(cerl:concrete(Node), pattern)];
        map -> [loc(Node), "#{", commas([entry(Pair, Operand, Part) || Pair <- cerl:map_es(Node)]), $}];
        binary -> [loc(Node), "<<", commas([segment(S, Part, Operand) || S <- cerl:binary_segments(Node)]), ">>"];
        Type when Type =:= tuple; Type =:= cons -> [loc(Node), data(Node, Part)];
        _ -> ["?(", commas(stt_translate_scope:variables(cerl:pat_vars(Node), Inner)), $)]
    end.

-spec remote(cerl:cerl(), translate()) -> iodata().
remote(Call, Part) ->
    {Module, Function} = {cerl:call_module(Call), cerl:call_name(Call)},
    Callee = case cerl:is_c_atom(Module) andalso cerl:is_c_atom(Function) of
                 true -> [name(cerl:atom_val(Module)), <<"::">>, name(cerl:atom_val(Function))];
                 false -> ["remote ", Part(Module), ", ", Part(Function), " with "]
             end,
    [Callee, $(, commas(lists:map(Part, cerl:call_args(Call))), $)].

%% One nested expression: Core's temporary variables are replaced by what they stand for.
-spec guard(cerl:cerl(), scope()) -> iodata().
guard(Node, Scope) ->
    test(case is_protected_test(Node) of true -> cerl:try_arg(Node); false -> Node end, Scope).

-spec test(cerl:cerl(), scope()) -> iodata().
test(Node, Scope) ->
    Part = fun(Inner) -> test(Inner, Scope) end,
    case cerl:type(Node) of
        var -> case cerl:is_c_fname(Node) of true -> "?"; false -> stt_translate_scope:variable(Node, Scope) end;
        literal -> literal(cerl:concrete(Node), expression);
        call -> remote(Node, Part);
        'case' -> short_circuit(Node, Part);
        'let' ->
            Value = case cerl:let_vars(Node) of [_] -> Part(cerl:let_arg(Node)); _ -> "?" end,
            test(cerl:let_body(Node), stt_translate_scope:substitute(cerl:let_vars(Node), Value, Scope));
        'try' ->
            case is_protected_test(Node) of
                true -> ["erlang::guard(", Part(cerl:try_arg(Node)), $)];
                false -> "?"
            end;
        Type when Type =:= tuple; Type =:= cons -> data(Node, Part);
        _ -> "?"
    end.

-spec is_protected_test(cerl:cerl()) -> boolean().
is_protected_test(Node) ->
    cerl:is_c_try(Node) andalso cerl:is_c_var(cerl:try_body(Node)) andalso constant(cerl:try_handler(Node)) =:= [false].

-spec short_circuit(cerl:cerl(), translate()) -> iodata().
short_circuit(Case, Part) ->
    Arms = [{lists:flatmap(fun constant/1, [cerl:clause_guard(C) | cerl:clause_pats(C)]), cerl:clause_body(C)}
            || C <- cerl:case_clauses(Case)],
    Call = fun(Name, Right) -> ["erlang::", Name, $(, Part(cerl:case_arg(Case)), ", ", Part(Right), $)] end,
    case Arms of
        [{[true, true], IfTrue}, {[true, false], IfFalse}, {_, Otherwise} | _] ->
            %% Any other value must be an error, as it is for `andalso'.
            IsStrict = lists:member(cerl:type(Otherwise), [call, primop]),
            case {constant(IfTrue), constant(IfFalse)} of
                {_, [false]} when IsStrict -> Call("andalso", IfTrue);
                {[true], _} when IsStrict -> Call("orelse", IfFalse);
                _ -> "?"
            end;
        _ -> "?"
    end.

-spec constant(cerl:cerl()) -> [term()].
constant(Node) -> [cerl:concrete(Node) || cerl:is_literal(Node)].
