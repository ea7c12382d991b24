%% What a module's specs say, as declarations: shallow types that hold each function's results and arguments, and the
%% places where the module's own data types go out and come back. They show what the author meant, and prove nothing.
-module(stt_translate_specs).

-export([declarations/2]).

%% Levels of tuples and lists that are kept, and of type names that are looked up at one level.
-define(DEPTH, 3).
-define(LOOK_UPS, 3).
%% A longer text is cut to fewer levels.
-define(BYTES, 300).
-define(ANY, {type, erl_anno:new(0), any, []}).

-type type() :: erl_parse:abstract_type().
%% The module's types, which of them are its data, the fields of its records, and the variables of one spec.
%% Under `exactly', a part that is not kept is written `Unknown', so that the reader can tell it from `term()'.
-type names() :: #{{atom(), arity()} => {type(), Variables :: [{var, atom()}]}, {data, atom()} => [],
                   {record, atom()} => [type()], {var, atom()} => type() | unkept, exactly => []}.
-type clause() :: {Arguments :: [type()], Result :: type(), names()}.

-spec declarations([{atom(), term()}], Exported :: #{{atom(), arity()} => _}) -> iodata().
declarations(Attributes, Exported) ->
    Names = maps:from_list([Name || {Key, Values} <- Attributes, is_list(Values), Value <- Values,
                                    Name <- definition(Key, Value)]),
    Specs = [{Key, {Name, Arity}, [unbounded(Clause, Names) || Clause <- Clauses]}
             || {Key, [{Function, Clauses}]} <- Attributes, Key =:= spec orelse Key =:= callback,
                {Name, Arity} <- [case Function of {_, F, A} -> {F, A}; _ -> Function end]],
    Given = [{Type, Function, At} || {spec, Function, [{_, Result, Known}]} <- Specs, {At, Type} <- given(Result, Known)],
    Taken = [{Type, Function, At} || {spec, Function, [{Arguments, _, Known}]} <- Specs, {At, Type} <- data(Arguments, Known)],
    [[["spec ", ["callback " || Key =:= callback], function(Function), " \"", Gives, "\"\n"]
      || {Key, Function, Clauses} <- Specs, Gives <- [text([{Result, Known} || {_, Result, Known} <- Clauses], ?DEPTH)],
         Gives =/= <<"_">>],
     [["domain ", function(Function), " \"", text(lists:map(fun arguments/1, Clauses), ?DEPTH + 1), "\"\n"]
      || {spec, {_, Arity} = Function, Clauses} <- Specs, Arity > 0, is_map_key(Function, Exported)],
     [[Word, function(Function), $\s, integer_to_list(At), $\s, stt_translate_text:name(Type), $\n]
      || {Word, Uses, Others} <- [{"gives ", Given, Taken}, {"takes ", Taken, Given}],
         {Type, Function, At} <- Uses, lists:keymember(Type, 1, Others)]].

-spec function({atom(), arity()}) -> iodata().
function({Name, Arity}) -> [stt_translate_text:name(Name), $/, integer_to_list(Arity)].

-spec arguments(clause()) -> {type(), names()}.
arguments({Arguments, _, Names}) -> {{type, erl_anno:new(0), tuple, Arguments}, Names#{exactly => []}}.

-spec definition(atom(), term()) -> [{term(), term()}].
definition(Key, {Name, Type, Parameters}) when is_list(Parameters), Key =:= type orelse Key =:= opaque orelse Key =:= nominal ->
    [{{Name, length(Parameters)}, {Type, [{var, Var} || {var, _, Var} <- Parameters]}}
     | [{{data, Name}, []} || Key =:= opaque orelse is_data(Type)]];
definition(record, {Name, Fields}) when is_list(Fields) -> 
    [{{record, Name}, [case Field of {typed_record_field, _, Type} -> Type; _ -> ?ANY end || Field <- Fields]}];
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

-spec text([{type(), names()}], non_neg_integer()) -> binary().
text(Types, Depth) ->
    case union([Text || {Type, Names} <- Types, Text <- alternatives(Type, Names, Depth, ?LOOK_UPS)]) of
        Text when byte_size(Text) > ?BYTES -> text(Types, Depth - 1);
        Text -> Text
    end.

-spec union([binary()]) -> binary().
union(Texts) ->
    case [Any || Any <- [<<"_">>, <<"Unknown">>], Texts =:= [] orelse lists:member(Any, Texts)] of
        [Any | _] -> Any;
        [] -> iolist_to_binary(lists:join(" | ", lists:usort(Texts)))
    end.

-spec alternatives(type() | unkept, names(), non_neg_integer(), integer()) -> [binary()].
alternatives({type, _, Any, []}, _, _, _) when Any =:= any; Any =:= term ->
    [<<"_">>];
alternatives(_, Names, Depth, LookUps) when Depth =:= 0; LookUps < 0 ->
    [unknown(Names)];
alternatives(Type, Names, Depth, LookUps) ->
    Part = fun(Inner) -> union(alternatives(Inner, Names, Depth - 1, ?LOOK_UPS)) end,
    IsExact = is_map_key(exactly, Names),
    case Type of
        {type, _, union, Types} -> [Text || One <- Types, Text <- alternatives(One, Names, Depth, LookUps)];
        {ann_type, _, [_, Inner]} -> alternatives(Inner, Names, Depth, LookUps);
        {var, _, Var} -> alternatives(maps:get({var, Var}, Names, ?ANY), Names, Depth, LookUps - 1);
        {user_type, _, Name, Arguments} when is_map_key({Name, length(Arguments)}, Names) ->
            %% The variables in a type's definition are not the spec's.
            {Defined, Variables} = map_get({Name, length(Arguments)}, Names),
            alternatives(Defined, maps:merge(Names, maps:from_keys(Variables, unkept)), Depth, LookUps - 1);
        {atom, _, Atom} -> [atom(Atom, Names)];
        {integer, _, Value} when IsExact -> [range(Value, Value)];
        {type, _, range, [{integer, _, Low}, {integer, _, High}]} when IsExact -> [range(Low, High)];
        {integer, _, _} -> [<<"integer()">>];
        {type, _, tuple, [_ | _] = Types} -> [tuple(lists:map(Part, Types))];
        {type, _, record, [{atom, _, Name} | Changed]} when is_map_key({record, Name}, Names) ->
            Field = fun(Typed) when IsExact, Changed =:= [] -> Part(Typed); (_) -> unknown(Names) end,
            [tuple([atom(Name, Names) | lists:map(Field, map_get({record, Name}, Names))])];
        {type, _, list, [Element]} -> [<<$[, (Part(Element))/binary, $]>>];
        {type, _, nonempty_list, [Element]} when IsExact -> [<<$[, (Part(Element))/binary, ", ...]">>];
        {type, _, nonempty_list, [Element]} -> [<<$[, (Part(Element))/binary, $]>>];
        {type, _, map, [_ | _]} when IsExact -> [<<"#{key => Unknown}">>];
        {type, _, Name, Parts} when IsExact, Parts =:= [] orelse Parts =:= any -> [exact(Name)];
        {type, _, Name, _} when not IsExact -> [builtin(Name)];
        _ -> [unknown(Names)]
    end.

-spec unknown(names()) -> binary().
unknown(#{exactly := _}) -> <<"Unknown">>;
unknown(_) -> <<"_">>.

-spec tuple([binary()]) -> binary().
tuple(Parts) -> iolist_to_binary([${, lists:join(", ", Parts), $}]).

-spec range(integer(), integer()) -> binary().
range(Low, High) when abs(Low) + abs(High) < 1 bsl 62 ->
    <<(integer_to_binary(Low))/binary, "..", (integer_to_binary(High))/binary>>;
range(_, _) ->
    <<"Unknown">>.

%% An atom that needs quotes is not kept.
-spec atom(atom(), names()) -> binary().
atom(Atom, Names) ->
    IsPlain = fun(C) -> C >= $a andalso C =< $z orelse C >= $0 andalso C =< $9 orelse C =:= $_ end,
    [First | Rest] = atom_to_list(Atom) ++ "_",
    case First >= $a andalso First =< $z andalso lists:all(IsPlain, Rest) of
        true -> atom_to_binary(Atom);
        false when is_map_key(exactly, Names) -> <<"Unknown">>;
        false -> <<"atom()">>
    end.

-spec exact(atom()) -> binary().
exact(Name) when Name =:= binary; Name =:= non_neg_integer; Name =:= pos_integer -> <<(atom_to_binary(Name))/binary, "()">>;
exact(Name) when Name =:= byte; Name =:= arity -> <<"0..255">>;
exact(char) -> <<"0..1114111">>;
exact(string) -> <<"[0..1114111]">>;
exact(timeout) -> <<"non_neg_integer() | infinity">>;
exact(Name) when Name =:= neg_integer; Name =:= float; Name =:= nonempty_binary; Name =:= nonempty_string -> <<"Unknown">>;
exact(Name) -> case builtin(Name) of <<"_">> -> <<"Unknown">>; Text -> Text end.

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
