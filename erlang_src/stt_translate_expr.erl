%% Core Erlang's expressions. Funs and `letrec's are lifted to the top level, with their captures as leading parameters.
-module(stt_translate_expr).

-export([expr/2]).

-import(stt_translate_text, [name/1, variable/1, commas/1, loc/1, is_generated/1]).

%% The `letrec' functions in reach: each is lifted, or is the loop of a `receive'.
-type scope() :: #{{atom(), arity()} => {Name :: iodata(), Captures :: [cerl:var_name()]} | again}.

-spec expr(cerl:cerl(), scope()) -> iodata().
expr(Node, Scope) ->
    try cerl:type(Node) of
        Type -> expr(Type, Node, Scope)
    catch
        error:_ -> "unsupported()"
    end.

-spec expr(atom(), cerl:cerl(), scope()) -> iodata().
expr(var, Node, Scope) ->
    case cerl:var_name(Node) of
        {_, Arity} = Function -> closure(callee(Function, Scope), Arity);
        Name -> variable(Name)
    end;
expr(literal, Node, _) ->
    [loc(Node), stt_translate_text:literal(cerl:concrete(Node), expression)];
expr(Type, Node, Scope) when Type =:= tuple; Type =:= cons; Type =:= map; Type =:= binary ->
    [loc(Node), stt_translate_data:data(Node, fun(Part) -> expr(Part, Scope) end)];
expr(values, Node, Scope) ->
    case cerl:values_es(Node) of
        [Only] -> expr(Only, Scope);
        Values -> ["values(", all(Values, Scope), $)]
    end;
expr('let', Node, Scope) ->
    bind(cerl:let_vars(Node), cerl:let_arg(Node), cerl:let_body(Node), Scope);
expr(seq, Node, Scope) ->
    bind([], cerl:seq_arg(Node), cerl:seq_body(Node), Scope);
expr(call, Node, Scope) ->
    note_call(Node),
    [loc(Node), stt_translate_data:remote(Node, fun(Part) -> expr(Part, Scope) end)];
expr(apply, Node, Scope) ->
    Operator = cerl:apply_op(Node),
    Arguments = [expr(Argument, Scope) || Argument <- cerl:apply_args(Node)],
    case cerl:is_c_fname(Operator) andalso callee(cerl:var_name(Operator), Scope) of
        false -> [loc(Node), "apply ", expr(Operator, Scope), " with (", commas(Arguments), $)];
        again -> "again";
        {Name, Captures} -> [loc(Node), $$, Name, $(, commas([variable(C) || C <- Captures] ++ Arguments), $)]
    end;
expr('case', Node, Scope) ->
    case_of(Node, Scope);
expr('fun', Node, Scope) ->
    Lifted = {stt_translate_notes:fresh_name(), captures([Node], Scope)},
    lift(Lifted, Node, Scope),
    [loc(Node), closure(Lifted, cerl:fun_arity(Node))];
expr(letrec, Node, Scope) ->
    letrec(cerl:letrec_defs(Node), cerl:letrec_body(Node), Scope);
expr('try', Node, Scope) ->
    Exception = lists:sublist([variable(cerl:var_name(Var)) || Var <- cerl:try_evars(Node)] ++ ["trace"], 3),
    ["try ", expr(cerl:try_arg(Node), Scope), " of ", all(cerl:try_vars(Node), Scope), " -> ",
     expr(cerl:try_body(Node), Scope), "\n  catch ", commas(Exception), " -> ", expr(cerl:try_handler(Node), Scope), " end"];
expr('catch', Node, Scope) ->
    ["try ", expr(cerl:catch_body(Node), Scope), " of value -> value catch class, reason, trace -> ? end"];
expr(primop, Node, _) ->
    primop(cerl:atom_val(cerl:primop_name(Node)), Node);
expr(_, _, _) ->
    "unsupported()".

-spec all([cerl:cerl()], scope()) -> iodata().
all(Nodes, Scope) -> commas([expr(Node, Scope) || Node <- Nodes]).

-spec bind([cerl:cerl()], cerl:cerl(), cerl:cerl(), scope()) -> iodata().
bind(Vars, Value, Body, Scope) ->
    ["let ", all(Vars, Scope), " = ", expr(Value, Scope), " in\n  ", expr(Body, Scope)].

-spec primop(atom(), cerl:cerl()) -> iodata().
primop(match_fail, Node) ->
    case failure(Node) of
        none -> "raise";
        Failure -> [loc(Node), "fail ", atom_to_binary(Failure)]
    end;
primop(raise, _) -> "reraise";
primop(recv_wait_timeout, Node) ->
    case waits_for_ever(Node) of true -> "'false'"; false -> "?" end;
primop(Name, _) when Name =:= recv_peek_message; Name =:= recv_next; Name =:= remove_message; Name =:= timeout;
                     Name =:= build_stacktrace; Name =:= raw_raise; Name =:= bs_init_writable; Name =:= nif_start;
                     Name =:= executable_line; Name =:= debug_line ->
    "?";
primop(_, _) -> "unsupported()".

-spec waits_for_ever(cerl:cerl()) -> boolean().
waits_for_ever(Node) ->
    case cerl:type(Node) of
        'let' -> waits_for_ever(cerl:let_arg(Node));
        seq -> waits_for_ever(cerl:seq_arg(Node));
        primop -> [atom(Part) || Part <- [cerl:primop_name(Node) | cerl:primop_args(Node)]] =:= [recv_wait_timeout, infinity];
        _ -> false
    end.

-spec atom(cerl:cerl()) -> atom() | [].
atom(Node) ->
    case cerl:is_c_atom(Node) of true -> cerl:atom_val(Node); false -> [] end.

-spec note_call(cerl:cerl()) -> ok.
note_call(Call) ->
    case {atom(cerl:call_module(Call)), atom(cerl:call_name(Call)), cerl:call_args(Call)} of
        {erlang, load_nif, _} -> stt_translate_notes:add_call(load_nif);
        {erlang, nif_error, _} -> stt_translate_notes:add_call({nif_error, stt_translate_notes:owner()});
        {gen_server, Start, [Name, Callback, _, _]} when Start =:= start; Start =:= start_link; Start =:= start_monitor ->
            stt_translate_notes:add_call({server, cerl:is_literal(Name) andalso cerl:concrete(Name), atom(Callback)});
        _ -> ok
    end.

%%% Cases

-spec case_of(cerl:cerl(), scope()) -> iodata().
case_of(Case, Scope) ->
    {Clauses, Rest} = lists:splitwith(fun(Clause) -> clause_failure(Clause) =:= none end, cerl:case_clauses(Case)),
    {Loc, Else} = case Rest of
                      [Last | _] -> {failure_loc(Case, Last), [" else ", atom_to_binary(clause_failure(Last))]};
                      [] -> {[], []}
                  end,
    Argument = cerl:case_arg(Case),
    Arms = [" of", [clause(Clause, Scope) || Clause <- Clauses], Else, " end"],
    case {cerl:is_c_values(Argument), cerl:case_arity(Case)} of
        {true, _} -> [Loc, "case ", all(cerl:values_es(Argument), Scope), Arms];
        {false, 1} -> [Loc, "case ", expr(Argument, Scope), Arms];
        {false, Count} ->
            Subjects = commas([[$s, integer_to_binary(N)] || N <- lists:seq(1, Count)]),
            ["let ", Subjects, " = ", expr(Argument, Scope), " in ", Loc, "case ", Subjects, Arms]
    end.

-spec clause(cerl:cerl(), scope()) -> iodata().
clause(Clause, Scope) ->
    Guard = cerl:clause_guard(Clause),
    ["\n  | ", loc(Clause), commas([stt_translate_data:pattern(Pattern) || Pattern <- cerl:clause_pats(Clause)]),
     [[" when ", stt_translate_data:guard(Guard)] || atom(Guard) =/= true], " -> ", expr(cerl:clause_body(Clause), Scope)].

%% The compiler marks `andalso' and `orelse' as its own, though the user wrote them.
-spec failure_loc(cerl:cerl(), cerl:cerl()) -> iodata().
failure_loc(Case, Clause) ->
    case is_generated(Case) andalso (clause_failure(Clause) =/= badarg orelse is_generated(cerl:case_arg(Case))) of
        true -> [];
        false ->
            case stt_translate_text:place(cerl:clause_body(Clause)) of
                [] -> stt_translate_text:place(Case);
                Place -> Place
            end
    end.

%% The error of a clause that the compiler added for the values that no other takes.
-spec clause_failure(cerl:cerl()) -> atom().
clause_failure(Clause) ->
    Body = cerl:clause_body(Clause),
    Failure = case cerl:type(Body) of
                  primop -> case atom(cerl:primop_name(Body)) of match_fail -> failure(Body); _ -> none end;
                  call -> generated_error(Clause, Body);
                  _ -> none
              end,
    IsCatchAll = Failure =/= none andalso atom(cerl:clause_guard(Clause)) =:= true
        andalso lists:all(fun cerl:is_c_var/1, cerl:clause_pats(Clause)),
    case IsCatchAll of true -> Failure; false -> none end.

-spec failure(cerl:cerl()) -> atom().
failure(MatchFail) ->
    Tag = tag(hd(cerl:primop_args(MatchFail))),
    Known = [function_clause, case_clause, badmatch, if_clause, try_clause, else_clause, badrecord, badmap, badarg,
             bad_generator, bad_filter],
    case lists:member(Tag, Known) of true -> Tag; false -> none end.

-spec generated_error(cerl:cerl(), cerl:cerl()) -> atom().
generated_error(Clause, Call) ->
    case is_generated(Clause) andalso {atom(cerl:call_module(Call)), atom(cerl:call_name(Call)), cerl:call_args(Call)} of
        {erlang, error, [Reason]} ->
            Tag = tag(Reason),
            IsImplicit = cerl:type(Reason) =:= tuple andalso lists:member(Tag, [badarg, badrecord, bad_generator, bad_filter]),
            case IsImplicit of true -> Tag; false -> none end;
        _ -> none
    end.

-spec tag(cerl:cerl()) -> atom() | [].
tag(Reason) ->
    case cerl:is_c_tuple(Reason) andalso cerl:tuple_es(Reason) of
        [First | _] -> atom(First);
        _ -> atom(Reason)
    end.

%%% Lifting

-spec letrec([{cerl:cerl(), cerl:cerl()}], cerl:cerl(), scope()) -> iodata().
letrec(Definitions, Body, Scope) ->
    Functions = [{cerl:var_name(Var), Fun} || {Var, Fun} <- Definitions],
    case [{Key, cerl:fun_body(Fun)} || {{Name, 0} = Key, Fun} <- Functions, lists:prefix("recv$^", atom_to_list(Name))] of
        [{Key, Loop}] ->
            case waits_for_ever(Loop) of true -> "raise"; false -> expr(Loop, Scope#{Key => again}) end;
        [] ->
            {Keys, Funs} = lists:unzip(Functions),
            Captures = captures(Funs, maps:without(Keys, Scope)),
            Inner = maps:merge(Scope, maps:from_list([{Key, {stt_translate_notes:fresh_name(), Captures}} || Key <- Keys])),
            [lift(callee(Key, Inner), Fun, Inner) || {Key, Fun} <- Functions],
            expr(Body, Inner)
    end.

-spec callee({atom(), arity()}, scope()) -> {iodata(), [cerl:var_name()]} | again.
callee(Function, Scope) when is_map_key(Function, Scope) -> map_get(Function, Scope);
callee({Name, _}, _) -> {name(Name), []}.

%% The free variables, and those that the lifted functions called from here need.
-spec captures([cerl:cerl()], scope()) -> [cerl:var_name()].
captures(Funs, Scope) ->
    Needs = fun({_, _} = Function) -> case Scope of #{Function := {_, Captures}} -> Captures; #{} -> [] end;
               (Name) -> [Name]
            end,
    lists:usort(lists:flatmap(Needs, lists:flatmap(fun cerl_trees:free_variables/1, Funs))).

-spec lift({iodata(), [cerl:var_name()]}, cerl:cerl(), scope()) -> ok.
lift({Name, Captures}, Fun, Scope) ->
    {Owner, Arity} = stt_translate_notes:owner(),
    Head = stt_translate_text:head(loc(Fun), Name, Captures ++ [cerl:var_name(Var) || Var <- cerl:fun_vars(Fun)]),
    stt_translate_notes:add_lifted(
        [Head, " local from ", name(Owner), $/, integer_to_binary(Arity), " =\n  ", expr(cerl:fun_body(Fun), Scope), $\n]).

-spec closure({iodata(), [cerl:var_name()]}, arity()) -> iodata().
closure({Name, Captures}, Arity) ->
    ["fun ", Name, $/, integer_to_binary(length(Captures) + Arity), $(, commas([variable(C) || C <- Captures]), $)].
