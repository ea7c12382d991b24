%% What a module's specs say, as declarations: a shallow type that holds each function's results, and the places where
%% the module's own data types go out and come back. They show what the author meant, and prove nothing.
-module(stt_translate_specs).

-export([declarations/1]).

%% Levels of tuples and lists that are kept, and of type names that are looked up at one level.
-define(DEPTH, 3).
-define(LOOK_UPS, 3).
%% A longer text is cut to fewer levels.
-define(BYTES, 300).
-define(ANY, {type, erl_anno:new(0), any, []}).

-type type() :: erl_parse:abstract_type().
%% The module's types, which of them are its data, the sizes of its records, and the variables of one spec.
-type names() :: #{{atom(), arity()} => {type(), Variables :: [{var, atom()}]}, {data, atom()} => [],
                   {record, atom()} => non_neg_integer(), {var, atom()} => type()}.
-type clause() :: {Arguments :: [type()], Result :: type(), names()}.

-spec declarations([{atom(), term()}]) -> iodata().
declarations(Attributes) ->
    Names = maps:from_list([Name || {Key, Values} <- Attributes, is_list(Values), Value <- Values,
                                    Name <- definition(Key, Value)]),
    Specs = [{Key, [stt_translate_text:name(Name), $/, integer_to_list(Arity)], [unbounded(Clause, Names) || Clause <- Clauses]}
             || {Key, [{Function, Clauses}]} <- Attributes, Key =:= spec orelse Key =:= callback,
                {Name, Arity} <- [case Function of {_, F, A} -> {F, A}; _ -> Function end]],
    Given = [{Type, Function, At} || {spec, Function, [{_, Result, Known}]} <- Specs, {At, Type} <- given(Result, Known)],
    Taken = [{Type, Function, At} || {spec, Function, [{Arguments, _, Known}]} <- Specs, {At, Type} <- data(Arguments, Known)],
    [[["spec ", ["callback " || Key =:= callback], Function, " \"", Gives, "\"\n"]
      || {Key, Function, Clauses} <- Specs, Gives <- [gives(Clauses, ?DEPTH)], Gives =/= <<"_">>],
     [[Word, Function, $\s, integer_to_list(At), $\s, stt_translate_text:name(Type), $\n]
      || {Word, Uses, Others} <- [{"gives ", Given, Taken}, {"takes ", Taken, Given}],
         {Type, Function, At} <- Uses, lists:keymember(Type, 1, Others)]].

-spec definition(atom(), term()) -> [{term(), term()}].
definition(Key, {Name, Type, Parameters}) when is_list(Parameters), Key =:= type orelse Key =:= opaque orelse Key =:= nominal ->
    [{{Name, length(Parameters)}, {Type, [{var, Var} || {var, _, Var} <- Parameters]}}
     | [{{data, Name}, []} || Key =:= opaque orelse is_data(Type)]];
definition(record, {Name, Fields}) when is_list(Fields) -> [{{record, Name}, length(Fields)}];
definition(_, _) -> [].

%% A function that names a union may be meant for only some of its members.
-spec is_data(type()) -> boolean().
is_data({type, _, Kind, Parts}) -> lists:member(Kind, [tuple, list, map]) andalso is_list(Parts) andalso Parts =/= [];
is_data(_) -> false.

-spec unbounded(type(), names()) -> clause().
unbounded({type, _, bounded_fun, [Fun, Constraints]}, Names) ->
    Bounds = [{{var, Var}, Type} || {type, _, constraint, [_, [{var, _, Var}, Type]]} <- Constraints],
    unbounded(Fun, maps:merge(Names, maps:from_list(Bounds)));
unbounded({type, _, 'fun', [{type, _, product, Arguments}, Result]}, Names) -> {Arguments, Result, Names};
unbounded(_, Names) -> {[], ?ANY, Names}.

%% The module's own data in a result: all of it, or elements of the only tuple among its alternatives.
-spec given(type(), names()) -> [{non_neg_integer(), atom()}].
given(Result, Names) ->
    case bare(Result, Names) of
        {type, _, tuple, [_ | _] = Elements} -> data(Elements, Names);
        {type, _, union, Types} ->
            case [bare(Type, Names) || Type <- Types, element(1, Type) =/= atom] of
                [{type, _, tuple, [_ | _] = Elements}] -> data(Elements, Names);
                _ -> []
            end;
        Type -> [{0, Name} || {_, Name} <- data([Type], Names)]
    end.

-spec data([type()], names()) -> [{pos_integer(), atom()}].
data(Types, Names) ->
    [{At, Name} || {At, Type} <- lists:enumerate(Types), {user_type, _, Name, _} <- [bare(Type, Names)],
                   is_map_key({data, Name}, Names)].

%% Without the variable or the label that stands for it.
-spec bare(type(), names()) -> type().
bare({ann_type, _, [_, Type]}, Names) -> bare(Type, Names);
bare({var, _, Var}, Names) -> bare(maps:get({var, Var}, Names, ?ANY), maps:remove({var, Var}, Names));
bare(Type, _) -> Type.

-spec gives([clause()], non_neg_integer()) -> binary().
gives(Clauses, Depth) ->
    case union([Text || {_, Result, Names} <- Clauses, Text <- alternatives(Result, Names, Depth, ?LOOK_UPS)]) of
        Text when byte_size(Text) > ?BYTES -> gives(Clauses, Depth - 1);
        Text -> Text
    end.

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
    case Type of
        {type, _, union, Types} -> [Text || One <- Types, Text <- alternatives(One, Names, Depth, LookUps)];
        {ann_type, _, [_, Inner]} -> alternatives(Inner, Names, Depth, LookUps);
        {var, _, Var} -> alternatives(maps:get({var, Var}, Names, ?ANY), Names, Depth, LookUps - 1);
        {user_type, _, Name, Arguments} ->
            %% The variables in a type's definition are not the spec's.
            {Defined, Variables} = maps:get({Name, length(Arguments)}, Names, {?ANY, []}),
            alternatives(Defined, maps:without(Variables, Names), Depth, LookUps - 1);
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
