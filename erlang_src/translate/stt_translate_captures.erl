%% What a fun captures: every outer name that it mentions. `cerl_trees:free_variables/1' misses the keys and sizes in
%% patterns. The walk of an outermost fun leaves a note on each fun inside it, so that nesting costs no further walk.
-module(stt_translate_captures).

-export([captures/3, may_mention/2, own_notes/1]).

%% `levels' has the outermost level of funs at which each name has been met. A name is met first where it is bound,
%% unless that is outside the walk. `open' has the names that each fun being walked mentions, the innermost first.
-record(walk, {level = 0 :: non_neg_integer(),
               levels = #{} :: #{cerl:var_name() => non_neg_integer()},
               open = [#{}] :: [#{cerl:var_name() => []}]}).

%% The funs with their notes, and the captures that they share. `Own' are their names, if they have any.
-spec captures([cerl:cerl()], Own :: [cerl:cerl()], stt_translate_scope:scope()) -> {[cerl:cerl()], [iodata()]}.
captures(Funs, Own, Scope) ->
    OwnNames = [cerl:var_name(Var) || Var <- Own],
    Noted = [noted(Fun, Scope, #walk{levels = maps:from_keys(OwnNames, 0)}) || Fun <- Funs],
    Mentioned = [Name || Fun <- Noted, {mentions, Names} <- cerl:get_ann(Fun), Name <- Names],
    {Noted, stt_translate_scope:captures(lists:usort(Mentioned) -- OwnNames, Scope)}.

%% False only if the fun has been walked, and the name is none of the outer ones that it mentions.
-spec may_mention(Fun :: cerl:cerl(), Var :: cerl:cerl()) -> boolean().
may_mention(Fun, Var) ->
    case lists:keyfind(mentions, 1, cerl:get_ann(Fun)) of
        {_, Names} -> lists:member(cerl:var_name(Var), Names);
        false -> true
    end.

%% Those that the compiler gave the node.
-spec own_notes(cerl:cerl()) -> [term()].
own_notes(Node) -> lists:keydelete(mentions, 1, cerl:get_ann(Node)).

-spec noted(cerl:cerl(), stt_translate_scope:scope(), #walk{}) -> cerl:cerl().
noted(Fun, Scope, Start) ->
    Enter = fun(Node, Walk) ->
        case cerl:type(Node) of literal -> skip; Type -> {Node, enter(Type, Node, Scope, Walk)} end
    end,
    case lists:keymember(mentions, 1, cerl:get_ann(Fun)) of
        true -> Fun;
        false -> element(1, cerl_trees:mapfold(Enter, fun leave/2, Start, Fun))
    end.

-spec enter(atom(), cerl:cerl(), stt_translate_scope:scope(), #walk{}) -> #walk{}.
enter(var, Var, Scope, #walk{level = Level, levels = Levels, open = [Names | Outer]} = Walk) ->
    Name = cerl:var_name(Var),
    Met = case stt_translate_scope:is_bound(Var, Scope) of true -> 0; false -> Level end,
    Lowest = case Levels of #{Name := Known} when Known =< Met -> Levels; #{} -> Levels#{Name => Met} end,
    Walk#walk{levels = Lowest, open = [Names#{Name => []} | Outer]};
enter('fun', _, _, #walk{level = Level, open = Open} = Walk) ->
    Walk#walk{level = Level + 1, open = [#{} | Open]};
enter(letrec, Node, Scope, Walk) ->
    lists:foldl(fun({Var, _}, Next) -> enter(var, Var, Scope, Next) end, Walk, cerl:letrec_defs(Node));
enter(_, _, _, Walk) ->
    Walk.

-spec leave(cerl:cerl(), #walk{}) -> {cerl:cerl(), #walk{}}.
leave(Node, Walk) ->
    case cerl:is_c_fun(Node) of
        true ->
            #walk{level = Level, levels = Levels, open = [Names, Around | Outer]} = Walk,
            Free = [Name || Name <- maps:keys(Names), map_get(Name, Levels) < Level],
            {cerl:set_ann(Node, [{mentions, Free} | own_notes(Node)]),
             Walk#walk{level = Level - 1, open = [maps:merge(Around, maps:from_keys(Free, [])) | Outer]}};
        false ->
            {Node, Walk}
    end.
