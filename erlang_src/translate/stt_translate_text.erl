%% The prototype language's spelling of names, locations and literal terms.
-module(stt_translate_text).

-export([name/1, atom/1, variable/1, quoted/2, string/1, commas/1, head/3, loc/1, place/1, is_generated/1, literal/2,
         share_place/1]).

-spec name(atom()) -> iodata().
name(Atom) ->
    Text = atom_to_binary(Atom),
    case is_plain(Text) of
        true -> <<$', Text/binary, $'>>;
        false -> quoted($', atom_to_list(Atom))
    end.

%% The atom that the node is, if it is one.
-spec atom(cerl:cerl()) -> atom() | [].
atom(Node) ->
    case cerl:is_c_atom(Node) of true -> cerl:atom_val(Node); false -> [] end.

-spec variable(atom() | integer()) -> binary().
variable(Number) when is_integer(Number) ->
    <<$v, (integer_to_binary(Number))/binary>>;
variable(Name) ->
    Text = atom_to_binary(Name),
    case is_plain(Text) of
        true -> <<"v_", Text/binary>>;
        false -> <<$w, (binary:encode_hex(Text))/binary>>
    end.

-spec is_plain(binary()) -> boolean().
is_plain(<<C, Rest/binary>>) when C >= $a, C =< $z; C =:= $_; C >= $A, C =< $Z; C >= $0, C =< $9 -> is_plain(Rest);
is_plain(Rest) -> Rest =:= <<>>.

-spec string(string()) -> iodata().
string(Characters) -> quoted($", Characters).

-spec quoted(char(), string()) -> iodata().
quoted(Quote, Characters) ->
    [Quote, << <<(character(C, Quote))/binary>> || C <- Characters >>, Quote].

-spec character(char(), char()) -> binary().
character(C, Quote) when C < 32; C =:= Quote; C =:= $\\; C >= 127, C < 160 ->
    <<$\\, (integer_to_binary(C, 16))/binary, $;>>;
character(C, _) ->
    <<C/utf8>>.

-spec commas([iodata()]) -> iodata().
commas(Items) -> lists:join(<<", ">>, Items).

-spec head(iodata(), iodata(), [iodata()]) -> iodata().
head(Loc, Name, Parameters) -> ["fn ", Loc, Name, $(, commas(Parameters), $)].

-spec is_generated(cerl:cerl()) -> boolean().
is_generated(Node) -> lists:member(compiler_generated, cerl:get_ann(Node)).

%% The node's location if the user wrote it.
-spec loc(cerl:cerl()) -> iodata().
loc(Node) ->
    case cerl:get_ann(Node) of
        [{_, _}, {file, _}] = Usual -> place(Usual, none, 0, <<" ">>);
        _ -> case is_generated(Node) of true -> []; false -> place(Node) end
    end.

-spec place(cerl:cerl()) -> iodata().
place(Node) ->
    Notes = cerl:get_ann(Node),
    place(Notes, none, 0, case Notes of [shared_place | _] -> <<"* ">>; _ -> <<" ">> end).

%% Marks a clause whose place in the source also stands for runs that do not take it, and its value if that is there too.
-spec share_place(cerl:c_clause()) -> cerl:c_clause().
share_place(Clause) ->
    Share = fun Share(Node) ->
        case {cerl:type(Node), cerl:get_ann(Node) =:= cerl:get_ann(Clause)} of
            {'let', _} -> cerl:update_c_let(Node, cerl:let_vars(Node), cerl:let_arg(Node), Share(cerl:let_body(Node)));
            {_, true} -> cerl:add_ann([shared_place], Node);
            {_, false} -> Node
        end
    end,
    Body = Share(cerl:clause_body(Clause)),
    cerl:ann_c_clause([shared_place | cerl:get_ann(Clause)], cerl:clause_pats(Clause), cerl:clause_guard(Clause), Body).

-spec place([term()], none | {pos_integer(), non_neg_integer()}, non_neg_integer(), End :: binary()) -> iodata().
place([{file, File} | Rest], Position, _, End) ->
    case stt_translate_notes:file_index(File) of
        generated -> [];
        Index -> place(Rest, Position, Index, End)
    end;
place([{Line, Column} = Position | Rest], none, File, End) when is_integer(Line), Line > 0, is_integer(Column) ->
    place(Rest, Position, File, End);
place([Line | Rest], none, File, End) when is_integer(Line), Line > 0 -> place(Rest, {Line, 0}, File, End);
place([_ | Rest], Position, File, End) -> place(Rest, Position, File, End);
place([], none, _, _) -> [];
place([], {Line, Column}, 0, End) ->
    <<$@, (integer_to_binary(Line))/binary, $:, (integer_to_binary(Column))/binary, End/binary>>;
place([], Position, File, End) -> place([], Position, 0, <<$:, (integer_to_binary(File))/binary, End/binary>>).

-spec literal(term(), expression | pattern) -> iodata().
literal(Atom, _) when is_atom(Atom) -> name(Atom);
literal(Integer, _) when is_integer(Integer) -> integer_to_binary(Integer);
literal(Float, _) when is_float(Float) -> float_to_binary(Float, [short]);
literal([], _) -> <<"[]">>;
literal(Binary, _) when is_binary(Binary) -> [$~, string(binary_to_list(Binary))];
literal(List, Role) when is_list(List) ->
    case io_lib:char_list(List) of
        true -> string(List);
        false -> [$[ | cells(List, Role)]
    end;
literal(Tuple, Role) when is_tuple(Tuple) ->
    case tuple_to_list(Tuple) of
        [Tag | Fields] when is_atom(Tag) -> [name(Tag), $(, commas([literal(Field, Role) || Field <- Fields]), $)];
        Elements -> [${, commas([literal(Element, Role) || Element <- Elements]), $}]
    end;
literal(_, pattern) -> <<"?()">>;
literal(Bits, _) when is_bitstring(Bits) ->
    {Whole, Spare} = {bit_size(Bits) div 8, bit_size(Bits) rem 8},
    <<Bytes:Whole/binary, Last:Spare>> = Bits,
    ["<<", literal(Bytes, expression), " / bits, ",
     integer_to_binary(Last), " / integer size ", integer_to_binary(Spare), ">>"];
literal(Map, Role) when is_map(Map) ->
    ["#{", commas([[literal(K, Role), " => ", literal(V, Role)] || {K, V} <- lists:sort(maps:to_list(Map))]), $}];
literal(Fun, Role) when is_function(Fun) ->
    Parts = [literal(element(2, erlang:fun_info(Fun, Key)), Role) || Key <- [module, name, arity]],
    ["erlang::make_fun(", commas(Parts), $)];
literal(_, _) -> <<"?">>.

-spec cells(nonempty_maybe_improper_list(), expression | pattern) -> iodata().
cells([Last], Role) -> [literal(Last, Role), $]];
cells([Head | Tail], Role) when is_list(Tail) -> [literal(Head, Role), <<", ">> | cells(Tail, Role)];
cells([Head | Tail], Role) -> [literal(Head, Role), " | ", literal(Tail, Role), $]].
