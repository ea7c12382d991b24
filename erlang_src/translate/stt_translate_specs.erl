%% What a module's specs and callbacks promise of their results, as `spec' declarations. Each type is cut down to a
%% shallow one that holds it, since the declarations only show what the author meant.
-module(stt_translate_specs).

-export([declarations/1]).

%% Levels of tuples and lists that are kept, and of type names that are looked up at one level.
-define(DEPTH, 3).
-define(LOOK_UPS, 3).
%% A longer text is cut to fewer levels.
-define(BYTES, 300).

-type type() :: erl_parse:abstract_type().
%% The module's types, the spec's variables, and the records' sizes.
-type names() :: #{{atom(), arity()} => type(), {var, atom()} => type(), {record, atom()} => non_neg_integer()}.

-spec declarations([{atom(), term()}]) -> iodata().
declarations(Attributes) ->
    Names = maps:from_list([Name || {Key, Values} <- Attributes, is_list(Values), Value <- Values,
                                    Name <- definition(Key, Value)]),
    [["spec ", ["callback " || Key =:= callback], stt_translate_text:name(Name), $/, integer_to_list(Arity), " \"", Gives, "\"\n"]
     || {Key, [{Function, Clauses}]} <- Attributes, Key =:= spec orelse Key =:= callback,
        {Name, Arity} <- [case Function of {_, F, A} -> {F, A}; _ -> Function end],
        Gives <- [gives(Clauses, Names, ?DEPTH)], Gives =/= <<"_">>].

-spec definition(atom(), term()) -> [{term(), term()}].
definition(Key, {Name, Type, Parameters}) when Key =:= type; Key =:= opaque; Key =:= nominal ->
    [{{Name, length(Parameters)}, Type} || is_list(Parameters)];
definition(record, {Name, Fields}) when is_list(Fields) -> [{{record, Name}, length(Fields)}];
definition(_, _) -> [].

-spec gives([type()], names(), non_neg_integer()) -> binary().
gives(Clauses, Names, Depth) ->
    case union([Text || Clause <- Clauses, Text <- result(Clause, Names, Depth)]) of
        Text when byte_size(Text) > ?BYTES -> gives(Clauses, Names, Depth - 1);
        Text -> Text
    end.

-spec result(type(), names(), non_neg_integer()) -> [binary()].
result({type, _, bounded_fun, [Fun, Constraints]}, Names, Depth) ->
    Bounds = [{{var, Var}, Type} || {type, _, constraint, [_, [{var, _, Var}, Type]]} <- Constraints],
    result(Fun, maps:merge(Names, maps:from_list(Bounds)), Depth);
result({type, _, 'fun', [_, Result]}, Names, Depth) -> alternatives(Result, Names, Depth, ?LOOK_UPS);
result(_, _, _) -> [<<"_">>].

-spec union([binary()]) -> binary().
union(Texts) ->
    case Texts =:= [] orelse lists:member(<<"_">>, Texts) of
        true -> <<"_">>;
        false -> iolist_to_binary(lists:join(" | ", lists:usort(Texts)))
    end.

-spec alternatives(type(), names(), non_neg_integer(), non_neg_integer()) -> [binary()].
alternatives(_, _, Depth, LookUps) when Depth =:= 0; LookUps < 0 ->
    [<<"_">>];
alternatives(Type, Names, Depth, LookUps) ->
    Part = fun(Inner) -> union(alternatives(Inner, Names, Depth - 1, ?LOOK_UPS)) end,
    Named = fun(Name) -> alternatives(maps:get(Name, Names, {type, 0, any, []}), Names, Depth, LookUps - 1) end,
    case Type of
        {type, _, union, Types} -> [Text || One <- Types, Text <- alternatives(One, Names, Depth, LookUps)];
        {ann_type, _, [_, Inner]} -> alternatives(Inner, Names, Depth, LookUps);
        {var, _, Var} -> Named({var, Var});
        {user_type, _, Name, []} -> Named({Name, 0});
        {atom, _, Atom} -> [atom(Atom)];
        {integer, _, _} -> [<<"integer()">>];
        {type, _, tuple, [_ | _] = Types} -> [tuple(lists:map(Part, Types))];
        {type, _, record, [{atom, _, Name} | _]} when is_map_key({record, Name}, Names) ->
            [tuple([atom(Name) | lists:duplicate(map_get({record, Name}, Names), <<"_">>)])];
        {type, _, List, [Element]} when List =:= list; List =:= nonempty_list -> [<<$[, (Part(Element))/binary, $]>>];
        {type, _, Name, _} -> [builtin(Name)];
        _ -> [<<"_">>]
    end.

-spec tuple([binary()]) -> binary().
tuple(Parts) -> iolist_to_binary([${, lists:join(", ", Parts), $}]).

%% An atom that needs quotes is taken for any atom.
-spec atom(atom()) -> binary().
atom(Atom) ->
    IsPlain = fun(C) -> C >= $a andalso C =< $z orelse C >= $0 andalso C =< $9 orelse C =:= $_ end,
    case atom_to_list(Atom) of
        [First | Rest] when First >= $a, First =< $z ->
            case lists:all(IsPlain, Rest) of true -> atom_to_binary(Atom); false -> <<"atom()">> end;
        _ -> <<"atom()">>
    end.

-spec builtin(atom()) -> binary().
builtin(Name) when Name =:= atom; Name =:= module; Name =:= node -> <<"atom()">>;
builtin(Name) when Name =:= integer; Name =:= non_neg_integer; Name =:= pos_integer; Name =:= neg_integer;
                   Name =:= range; Name =:= byte; Name =:= char; Name =:= arity -> <<"integer()">>;
builtin(Name) when Name =:= number; Name =:= float -> <<"number()">>;
builtin(Name) when Name =:= binary; Name =:= bitstring; Name =:= nonempty_binary -> <<"bitstring()">>;
builtin(Name) when Name =:= list; Name =:= nonempty_list; Name =:= string; Name =:= nonempty_string -> <<"[_]">>;
builtin(Name) when Name =:= boolean; Name =:= pid; Name =:= port; Name =:= reference; Name =:= tuple; Name =:= map ->
    <<(atom_to_binary(Name))/binary, "()">>;
builtin(nil) -> <<"[]">>;
builtin(_) -> <<"_">>.
