%% Core Erlang's expressions. Funs and `letrec's are lifted to the top level, with their captures as leading parameters.
-module(stt_translate_expr).

-export([expr/2]).

-import(stt_translate_text, [name/1, atom/1, commas/1, loc/1]).
-import(stt_translate_scope, [bind/2, variables/2]).

-type scope() :: stt_translate_scope:scope().

-spec expr(cerl:cerl(), scope()) -> iodata().
expr(Node, Scope) ->
    try cerl:type(Node) of
        Type -> expr(Type, Node, Scope)
    catch
        error:_ -> <<"unsupported()">>
    end.

-spec expr(atom(), cerl:cerl(), scope()) -> iodata().
expr(var, Node, Scope) ->
    case cerl:is_c_fname(Node) of
        true -> closure(stt_translate_scope:callee(Node, Scope), cerl:fname_arity(Node));
        false -> stt_translate_scope:variable(Node, Scope)
    end;
expr(literal, Node, _) ->
    [loc(Node), stt_translate_text:literal(cerl:concrete(Node), expression)];
expr(Type, Node, Scope) when Type =:= tuple; Type =:= cons; Type =:= map; Type =:= binary ->
    [loc(Node), stt_translate_data:data(Node, fun(Part) -> expr(Part, Scope) end)];
expr(values, Node, Scope) ->
    case cerl:values_es(Node) of
        [Only] -> expr(Only, Scope);
        Values -> [<<"values(">>, all(Values, Scope), $)]
    end;
expr('let', Node, Scope) ->
    let_in(cerl:let_vars(Node), cerl:let_arg(Node), cerl:let_body(Node), Scope);
expr(seq, Node, Scope) ->
    let_in([], cerl:seq_arg(Node), cerl:seq_body(Node), Scope);
expr(call, Node, Scope) ->
    note_call(Node),
    [loc(Node), stt_translate_data:remote(Node, fun(Part) -> expr(Part, Scope) end)];
expr(apply, Node, Scope) ->
    Operator = cerl:apply_op(Node),
    Arguments = [expr(Argument, Scope) || Argument <- cerl:apply_args(Node)],
    case cerl:is_c_fname(Operator) andalso stt_translate_scope:callee(Operator, Scope) of
        false -> [loc(Node), <<"apply ">>, expr(Operator, Scope), <<" with (">>, commas(Arguments), $)];
        again -> <<"again">>;
        {fails, Error, _} -> [<<"fail ">>, atom_to_binary(Error)];
        {lifted, Name, Captures} -> [loc(Node), $$, Name, $(, commas(Captures ++ Arguments), $)]
    end;
expr('case', Node, Scope) ->
    case_of(Node, stt_translate_failure:split(Node, Scope), Scope);
expr('fun', Node, Scope) ->
    {[Fun], Captures} = stt_translate_captures:captures([Node], [], Scope),
    Lifted = {lifted, stt_translate_notes:fresh_name(), Captures},
    lift(Lifted, Fun, fun expr/2, Scope),
    [loc(Node), closure(Lifted, cerl:fun_arity(Node))];
expr(letrec, Node, Scope) ->
    letrec(cerl:letrec_defs(Node), cerl:letrec_body(Node), Scope);
expr('try', Node, Scope) ->
    {Success, Handler} = {bind(cerl:try_vars(Node), Scope), bind(cerl:try_evars(Node), Scope)},
    Exception = lists:sublist(variables(cerl:try_evars(Node), Handler) ++ [<<"trace">>], 3),
    [<<"try ">>, expr(cerl:try_arg(Node), Scope),
     <<" of ">>, all(cerl:try_vars(Node), Success),
     <<" -> ">>, expr(unplace_copies(cerl:try_body(Node), Node), Success),
     <<"\n  catch ">>, commas(Exception), <<" -> ">>, expr(cerl:try_handler(Node), Handler), <<" end">>];
expr('catch', Node, Scope) ->
    [<<"try ">>, expr(cerl:catch_body(Node), Scope), <<" of value -> value catch class, reason, trace -> ? end">>];
expr(primop, Node, Scope) ->
    case stt_translate_failure:is_written(Node) of
        true -> [loc(Node), <<"erlang::error(">>, all(cerl:primop_args(Node), Scope), $)];
        false -> primop(atom(cerl:primop_name(Node)), Node, Scope)
    end;
expr(_, _, _) ->
    <<"unsupported()">>.

%% The compiler copies a small `after' block into both ways out of its `try'. A place that fails only when the body has
%% returned is no definite error, so the copy in the handler, which takes nothing for granted, alone keeps its places.
-spec unplace_copies(cerl:cerl(), cerl:cerl()) -> cerl:cerl().
unplace_copies(Success, Try) ->
    case cerl:is_c_var(Success) orelse is_of_section(Success, Try) of
        true ->
            Success;
        false ->
            Add = fun(Node, Places) -> Places#{stt_translate_captures:own_notes(Node) => []} end,
            InHandler = maps:remove(cerl:get_ann(Try), cerl_trees:fold(Add, #{}, cerl:try_handler(Try))),
            Unplace = fun(Node) ->
                Notes = stt_translate_captures:own_notes(Node),
                case is_map_key(Notes, InHandler) of
                    true -> cerl:set_ann(Node, [Note || Note <- Notes, is_atom(Note)]);
                    false -> Node
                end
            end,
            cerl_trees:map(Unplace, Success)
    end.

%% An `after' block never looks at the body's value, so this holds no copy, and nested tries need not each be walked.
-spec is_of_section(cerl:cerl(), cerl:cerl()) -> boolean().
is_of_section(Success, Try) ->
    cerl:is_c_case(Success) andalso cerl:is_c_var(cerl:case_arg(Success))
        andalso [cerl:var_name(cerl:case_arg(Success))] =:= [cerl:var_name(Var) || Var <- cerl:try_vars(Try)].

-spec all([cerl:cerl()], scope()) -> iodata().
all(Nodes, Scope) -> commas([expr(Node, Scope) || Node <- Nodes]).

-spec let_in([cerl:cerl()], cerl:cerl(), cerl:cerl(), scope()) -> iodata().
let_in(Vars, Value, Body, Scope) ->
    case {Vars, expr(Value, Scope)} of
        {[], <<"?">>} ->
            expr(Body, Scope);
        {_, Text} ->
            Inner = bind(Vars, Scope),
            [<<"let ">>, commas(variables(Vars, Inner)), <<" = ">>, Text, <<" in\n  ">>, expr(Body, Inner)]
    end.

-spec primop(atom() | [], cerl:cerl(), scope()) -> iodata().
primop(match_fail, Node, _) ->
    case stt_translate_failure:of_match_fail(Node) of
        none -> <<"raise">>;
        Error -> [loc(Node), <<"fail ">>, atom_to_binary(Error)]
    end;
primop(raise, _, _) ->
    <<"reraise">>;
primop(recv_wait_timeout, Node, Scope) ->
    case waits_for_ever(Node) of
        true -> <<"'false'">>;
        false -> [<<"case ">>, all(cerl:primop_args(Node), Scope), <<" of | 'infinity' -> raise | time -> ? end">>]
    end;
primop(nif_start, _, _) ->
    stt_translate_notes:add_call({native, stt_translate_notes:owner()}),
    <<"?">>;
%% `raw_raise' is no plain `reraise': it may change the exception, and returns when the class is not one.
primop(Name, _, _) when Name =:= recv_peek_message; Name =:= recv_next; Name =:= remove_message; Name =:= timeout;
                        Name =:= build_stacktrace; Name =:= raw_raise; Name =:= bs_init_writable;
                        Name =:= executable_line; Name =:= debug_line ->
    <<"?">>;
primop(_, _, _) ->
    <<"unsupported()">>.

-spec waits_for_ever(cerl:cerl()) -> boolean().
waits_for_ever(Node) ->
    case cerl:type(Node) of
        'let' -> waits_for_ever(cerl:let_arg(Node));
        seq -> waits_for_ever(cerl:seq_arg(Node));
        primop ->
            [atom(Part) || Part <- [cerl:primop_name(Node) | cerl:primop_args(Node)]] =:= [recv_wait_timeout, infinity];
        _ -> false
    end.

-spec note_call(cerl:cerl()) -> ok.
note_call(Call) ->
    case {atom(cerl:call_module(Call)), atom(cerl:call_name(Call))} of
        {erlang, load_nif} -> stt_translate_notes:add_call(load_nif);
        {erlang, nif_error} -> stt_translate_notes:add_call({native, stt_translate_notes:owner()});
        _ -> stt_translate_facts:note_call(Call)
    end.

%%% Cases

-spec case_of(cerl:cerl(), {[cerl:cerl()], none | {fails, atom(), iodata()}}, scope()) -> iodata().
case_of(Case, {Clauses, Failure}, Scope) ->
    {Loc, Else} = case Failure of
                      {fails, Error, Place} -> {Place, [<<" else ">>, atom_to_binary(Error)]};
                      none -> {[], []}
                  end,
    Argument = cerl:case_arg(Case),
    Arms = [<<" of">>, [clause(Clause, Scope) || Clause <- mark_hidden_arm(Clauses)], Else, <<" end">>],
    case {cerl:is_c_values(Argument), cerl:case_arity(Case)} of
        {true, _} -> [Loc, <<"case ">>, all(cerl:values_es(Argument), Scope), Arms];
        {false, 1} -> [Loc, <<"case ">>, expr(Argument, Scope), Arms];
        {false, Count} ->
            Subjects = commas([[$s, integer_to_binary(N)] || N <- lists:seq(1, Count)]),
            [<<"let ">>, Subjects, <<" = ">>, expr(Argument, Scope), <<" in ">>, Loc, <<"case ">>, Subjects, Arms]
    end.

%% The place of `P ?= E' stands for its written arm and for the one that the compiler adds.
-spec mark_hidden_arm([cerl:cerl()]) -> [cerl:cerl()].
mark_hidden_arm([Written, Other] = Clauses) ->
    case stt_translate_text:is_generated(Other) of
        true -> [stt_translate_text:share_place(Written), Other];
        false -> Clauses
    end;
mark_hidden_arm(Clauses) ->
    Clauses.

-spec clause(cerl:cerl(), scope()) -> iodata().
clause(Clause, Scope) ->
    Inner = bind(cerl:clause_vars(Clause), Scope),
    Guard = cerl:clause_guard(Clause),
    [<<"\n  | ">>, loc(Clause), commas([stt_translate_data:pattern(P, Scope, Inner) || P <- cerl:clause_pats(Clause)]),
     [[<<" when ">>, stt_translate_data:guard(Guard, Inner)] || atom(Guard) =/= true],
     <<" -> ">>, clause_body(Clause, Inner)].

%% A clause that the compiler made to refuse some values, as for a strict generator, is no error in itself.
-spec clause_body(cerl:cerl(), scope()) -> iodata().
clause_body(Clause, Scope) ->
    Body = cerl:clause_body(Clause),
    case cerl:is_c_primop(Body) andalso stt_translate_text:is_generated(Clause) of
        true -> expr(cerl:set_ann(Body, [compiler_generated]), Scope);
        false -> expr(Body, Scope)
    end.

%%% Lifting

-spec letrec([{cerl:cerl(), cerl:cerl()}], cerl:cerl(), scope()) -> iodata().
letrec([{Var, Fun}] = Definitions, Body, Scope) ->
    case atom_to_binary(cerl:fname_id(Var)) of
        <<"recv$^", _/binary>> ->
            case waits_for_ever(cerl:fun_body(Fun)) of
                true -> <<"raise">>;
                false -> expr(cerl:fun_body(Fun), stt_translate_scope:define(Var, again, Scope))
            end;
        <<"label^", _/binary>> ->
            case stt_translate_failure:jump(Fun) of
                none -> expr(Body, lift_all(Definitions, fun piece/2, Scope));
                {fails, Error, _} = Failure ->
                    Inner = stt_translate_scope:define(Var, {fails, Error, []}, Scope),
                    first_piece(Body, Failure, Inner)
            end;
        _ ->
            {Definition, Start} = case stt_translate_loop:is_loop(Var) of
                                      true -> stt_translate_loop:place({Var, Fun}, Body);
                                      false -> {{Var, Fun}, Body}
                                  end,
            expr(Start, lift_all([Definition], fun expr/2, Scope))
    end;
letrec(Definitions, Body, Scope) ->
    expr(Body, lift_all(Definitions, fun expr/2, Scope)).

%% Only the first piece of a split case sees every value, so only its failure is that of the written case.
-spec first_piece(cerl:cerl(), {fails, atom(), iodata()}, scope()) -> iodata().
first_piece(Node, {fails, Error, _} = Failure, Scope) ->
    case cerl:is_c_case(Node) andalso stt_translate_failure:split(Node, Scope) of
        {Clauses, {fails, Error, _}} -> case_of(Node, {Clauses, Failure}, Scope);
        _ -> expr(Node, Scope)
    end.

-spec piece(cerl:cerl(), scope()) -> iodata().
piece(Node, Scope) ->
    case cerl:is_c_case(Node) andalso stt_translate_failure:split(Node, Scope) of
        {Clauses, {fails, Error, _}} -> case_of(Node, {Clauses, {fails, Error, []}}, Scope);
        _ -> expr(Node, Scope)
    end.

-spec lift_all([{cerl:cerl(), cerl:cerl()}], fun((cerl:cerl(), scope()) -> iodata()), scope()) -> scope().
lift_all(Definitions, Translate, Scope) ->
    {Vars, Written} = lists:unzip(Definitions),
    {Funs, Captures} = stt_translate_captures:captures(Written, Vars, Scope),
    Define = fun(Var, Outer) ->
        stt_translate_scope:define(Var, {lifted, stt_translate_notes:fresh_name(), Captures}, Outer)
    end,
    Inner = lists:foldl(Define, Scope, Vars),
    _ = [lift(stt_translate_scope:callee(Var, Inner), Fun, Translate, Inner) || {Var, Fun} <- lists:zip(Vars, Funs)],
    Inner.

-spec lift(stt_translate_scope:callee(), cerl:cerl(), fun((cerl:cerl(), scope()) -> iodata()), scope()) -> ok.
lift({lifted, Name, Captures}, Fun, Translate, Scope) ->
    {Owner, Arity} = stt_translate_notes:owner(),
    Inner = bind(cerl:fun_vars(Fun), Scope),
    Head = stt_translate_text:head(loc(Fun), Name, Captures ++ variables(cerl:fun_vars(Fun), Inner)),
    stt_translate_notes:add_lifted([Head, <<" local from ">>, name(Owner), $/, integer_to_binary(Arity), <<" =\n  ">>,
                                    Translate(cerl:fun_body(Fun), Inner), $\n]).

-spec closure(stt_translate_scope:callee(), arity()) -> iodata().
closure({lifted, Name, Captures}, Arity) ->
    [<<"fun ">>, Name, $/, integer_to_binary(length(Captures) + Arity), $(, commas(Captures), $)].
