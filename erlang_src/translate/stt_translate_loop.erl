%% The places of a comprehension's loop, which Core writes as a function that calls itself.
-module(stt_translate_loop).

-export([is_loop/1, place/2]).

%% Whether a `letrec' function of this name is one.
-spec is_loop(cerl:cerl()) -> boolean().
is_loop(Var) ->
    case atom_to_binary(cerl:fname_id(Var)) of
        <<Prefix:4/binary, _/binary>> -> Prefix =:= <<"lc$^">> orelse Prefix =:= <<"lbc$">>;
        _ -> false
    end.

%% The start of the loop is placed at its generator, and not at the whole of a binary comprehension. The steps have no
%% place: one that always fails is not taken on an empty list, where the generator does return.
-spec place({cerl:cerl(), cerl:cerl()}, cerl:cerl()) -> {{cerl:cerl(), cerl:cerl()}, cerl:cerl()}.
place({Var, Fun}, Start) ->
    Unplace = fun(Node, Generator) ->
        case is_call_of(Var, Node) of
            true -> {cerl:set_ann(Node, [compiler_generated]), cerl:get_ann(Node)};
            false -> {mark_step(Node), Generator}
        end
    end,
    %% Neither walk enters what cannot call this loop, or nested comprehensions would take quadratic time.
    IsUnrelated = fun(Node) -> cerl:is_c_fun(Node) andalso not stt_translate_captures:may_mention(Node, Var) end,
    {Loop, Generator} = cerl_trees:mapfold(skipping(IsUnrelated), Unplace, [], Fun),
    Place = fun(Node, none) ->
        {case is_call_of(Var, Node) of true -> cerl:set_ann(Node, Generator); false -> Node end, none}
    end,
    IsComprehension = fun(Node) -> cerl:is_c_letrec(Node) andalso lists:all(fun is_loop/1, cerl:letrec_vars(Node)) end,
    {Placed, none} = cerl_trees:mapfold(skipping(IsComprehension), Place, none, Start),
    {{Var, Loop}, Placed}.

%% The clause that adds an element has the place of the whole comprehension, which also returns when there is none.
-spec mark_step(cerl:cerl()) -> cerl:cerl().
mark_step(Node) ->
    case cerl:is_c_clause(Node) andalso adds_element(cerl:clause_body(Node)) of
        true -> stt_translate_text:share_place(Node);
        false -> Node
    end.

-spec adds_element(cerl:cerl()) -> boolean().
adds_element(Body) ->
    case cerl:type(Body) of
        'let' -> adds_element(cerl:let_body(Body));
        seq -> adds_element(cerl:seq_body(Body));
        Type -> Type =:= cons andalso stt_translate_text:is_generated(Body)
    end.

-spec skipping(fun((cerl:cerl()) -> boolean())) -> fun((cerl:cerl(), State) -> skip | {cerl:cerl(), State}).
skipping(IsSkipped) ->
    fun(Node, State) ->
        case cerl:is_literal(Node) orelse IsSkipped(Node) of true -> skip; false -> {Node, State} end
    end.

-spec is_call_of(cerl:cerl(), cerl:cerl()) -> boolean().
is_call_of(Var, Node) ->
    cerl:is_c_apply(Node) andalso cerl:is_c_fname(cerl:apply_op(Node))
        andalso cerl:var_name(cerl:apply_op(Node)) =:= cerl:var_name(Var).
