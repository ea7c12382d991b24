%% Tells the errors that the compiler adds from those that the user wrote.
-module(stt_translate_failure).

-export([split/2, of_match_fail/1, is_written/1, jump/1]).

-import(stt_translate_text, [atom/1, is_generated/1, place/1]).

%% A case's clauses without the one that the compiler added for the values that no other takes, and that one's error.
-spec split(cerl:cerl(), stt_translate_scope:scope()) -> {[cerl:cerl()], none | {fails, atom(), Loc :: iodata()}}.
split(Case, Scope) -> split(cerl:case_clauses(Case), Case, Scope, []).

-spec split([cerl:cerl()], cerl:cerl(), stt_translate_scope:scope(), [cerl:cerl()]) ->
    {[cerl:cerl()], none | {fails, atom(), iodata()}}.
split([], _, _, Kept) ->
    {lists:reverse(Kept), none};
split([Clause | Rest], Case, Scope, Kept) ->
    case is_catch_all(Clause) andalso of_clause(Clause, Case, Scope) of
        {fails, _, _} = Failure -> {lists:reverse(Kept), Failure};
        _ -> split(Rest, Case, Scope, [Clause | Kept])
    end.

%% The compiler splits a case whose binary patterns compute sizes, and its pieces jump to a function that holds the
%% clauses left. This is that function's failure, if none are left.
-spec jump(cerl:cerl()) -> none | {fails, atom(), iodata()}.
jump(Fun) ->
    Body = cerl:fun_body(Fun),
    case cerl:fun_arity(Fun) =:= 0 andalso cerl:is_c_case(Body) andalso split(Body, stt_translate_scope:new()) of
        {[], Failure} -> Failure;
        _ -> none
    end.

-spec is_catch_all(cerl:cerl()) -> boolean().
is_catch_all(Clause) ->
    lists:all(fun cerl:is_c_var/1, cerl:clause_pats(Clause)) andalso atom(cerl:clause_guard(Clause)) =:= true.

-spec of_clause(cerl:cerl(), cerl:cerl(), stt_translate_scope:scope()) -> none | stt_translate_scope:callee().
of_clause(Clause, Case, Scope) ->
    Body = first_step(cerl:clause_body(Clause)),
    case cerl:type(Body) of
        primop -> located(of_match_fail(Body), Case, Body);
        call -> located(of_error_call(Clause, Body), Case, Body);
        apply ->
            case cerl:is_c_fname(cerl:apply_op(Body)) of
                true -> stt_translate_scope:callee(cerl:apply_op(Body), Scope);
                false -> none
            end;
        _ -> none
    end.

%% In a case that exports variables, the failure is bound by a `let' that would return them.
-spec first_step(cerl:cerl()) -> cerl:cerl().
first_step(Body) ->
    case cerl:is_c_let(Body) andalso cerl:is_c_primop(cerl:let_arg(Body)) of
        true -> cerl:let_arg(Body);
        false -> Body
    end.

%% The compiler marks `andalso' and `orelse' as its own, though the user wrote them.
-spec located(atom(), cerl:cerl(), cerl:cerl()) -> none | {fails, atom(), iodata()}.
located(none, _, _) ->
    none;
located(Error, Case, Body) ->
    case is_generated(Case) andalso (Error =/= badarg orelse is_generated(cerl:case_arg(Case))) of
        true -> {fails, Error, []};
        false -> {fails, Error, case place(Body) of [] -> place(Case); Place -> Place end}
    end.

-spec of_match_fail(cerl:cerl()) -> atom().
of_match_fail(Primop) ->
    case not is_written(Primop) andalso {atom(cerl:primop_name(Primop)), cerl:primop_args(Primop)} of
        {match_fail, [Reason]} ->
            among(tag(Reason), [function_clause, case_clause, badmatch, if_clause, try_clause, else_clause, badrecord,
                                badmap, badarg, bad_generator, bad_filter]);
        _ -> none
    end.

%% The compiler turns a written `error({badrecord, _})' into a `match_fail' as well.
-spec is_written(cerl:cerl()) -> boolean().
is_written(Primop) ->
    [tag(Reason) || Reason <- cerl:primop_args(Primop)] =:= [badrecord] andalso not is_generated(Primop).

-spec of_error_call(cerl:cerl(), cerl:cerl()) -> atom().
of_error_call(Clause, Call) ->
    case is_generated(Clause) andalso
        {atom(cerl:call_module(Call)), atom(cerl:call_name(Call)), cerl:call_args(Call)}
    of
        {erlang, error, [Reason]} ->
            case cerl:type(Reason) of
                tuple -> among(tag(Reason), [badarg, badrecord, bad_generator, bad_filter]);
                _ -> none
            end;
        _ -> none
    end.

-spec among(atom() | [], [atom()]) -> atom().
among(Tag, Errors) ->
    case lists:member(Tag, Errors) of true -> Tag; false -> none end.

-spec tag(cerl:cerl()) -> atom() | [].
tag(Reason) ->
    case cerl:is_c_tuple(Reason) andalso cerl:tuple_es(Reason) of
        [First | _] -> atom(First);
        _ -> atom(Reason)
    end.
