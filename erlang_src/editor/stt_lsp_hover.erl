%% The success type of the function whose name is at a place: where it is defined, called, exported or referred to.
-module(stt_lsp_hover).

-export([success_type/3]).

-type place() :: {Line :: pos_integer(), Column :: pos_integer()}.
-type name() :: {own | {module, binary()}, Function :: binary(), arity() | any}.

-spec success_type(Path :: binary(), place(), stt_lsp_workspace:workspace()) -> binary() | nil.
success_type(Path, Place, Workspace) ->
    Text = stt_lsp_workspace:text(Path, Workspace),
    Names = case stt_elixir_source:is_source(Path) of
                true -> elixir_name(Text, Place);
                false -> erlang_name(Text, Place)
            end,
    Lines = [stt_output:type(Type)
             || {Owner, Function, Arity} <- Names,
                #{function := F, arity := A} = Type <- stt_lsp_workspace:types(owner(Owner, Path), Workspace),
                F =:= Function, Arity =:= A orelse Arity =:= any],
    case Lines of
        [] -> nil;
        _ -> <<_/binary>> = unicode:characters_to_binary(lists:join($\n, Lines))
    end.

-spec owner(own | {module, binary()}, Path :: binary()) -> {source | module, binary()}.
owner(own, Path) -> {source, Path};
owner(Module, _) -> Module.

%% A pipe or a default hides the arity, so all are shown.
-spec elixir_name(string(), place()) -> [name()].
elixir_name(Text, {Line, Column}) ->
    {Before, After} = lists:split(Column - 1, lists:nth(Line, string:split(Text, "\n", all))),
    Match = fun(Part, Pattern) -> re:run(Part, Pattern, [unicode, {capture, first, binary}]) end,
    {{match, [Left]}, {match, [Right]}} = {Match(Before, "[\\w.:@]*\\z"), Match(After, "\\A\\w*[?!]?")},
    case string:split(<<Left/binary, Right/binary>>, ".", trailing) of
        [Function] -> [{own, Function, any} || Function =/= <<>>];
        [<<"__MODULE__">>, Function] -> [{own, Function, any}];
        [<<$:, Module/binary>>, Function] -> [{{module, Module}, Function, any}];
        [Alias, Function] -> [{{module, <<"Elixir.", Alias/binary>>}, Function, any}]
    end.

-spec erlang_name(string(), place()) -> [name()].
erlang_name(Text, {Line, Column} = Place) ->
    Tokens = tokens(Text),
    {Before, After} = lists:splitwith(fun(Token) -> erl_scan:location(Token) =< Place end, Tokens),
    case lists:reverse(Before) of
        [{atom, Anno, Function} | Earlier] ->
            {EndLine, EndColumn} = erl_anno:end_location(Anno),
            [{Owner, atom_to_binary(Function), Arity} || EndLine =:= Line, Column < EndColumn, Arity <- arity(After),
                                                         Owner <- qualifier(Earlier, {Function, Arity}, Tokens)];
        _ ->
            []
    end.

%% Up to the line with a fault, such as a string that is still open.
-spec tokens(string()) -> [erl_scan:token()].
tokens(Text) ->
    case erl_scan:string(Text, {1, 1}, [text]) of
        {ok, Tokens, _} -> Tokens;
        {error, {{Line, _}, _, _}, _} ->
            tokens(lists:flatten(lists:join($\n, lists:sublist(string:split(Text, "\n", all), Line - 1))))
    end.

%% From the tokens before a name, nearest first.
-spec qualifier([erl_scan:token()], {atom(), arity()}, All :: [erl_scan:token()]) -> [own | {module, binary()}].
qualifier([{':', _}, {var, _, 'MODULE'}, {'?', _} | _], _, _) -> [own];
qualifier([{':', _}, {atom, _, Module} | _], _, _) -> [{module, atom_to_binary(Module)}];
qualifier([{Mark, _} | _], _, _) when Mark =:= ':'; Mark =:= '?' -> [];
qualifier(_, Function, All) -> [imported(Function, All)].

-spec imported({atom(), arity()}, [erl_scan:token()]) -> own | {module, binary()}.
imported(Function, [{'-', _}, {atom, _, import} | Rest] = Tokens) ->
    case erl_parse:parse_form(lists:takewhile(fun(Token) -> element(1, Token) =/= dot end, Tokens)
                              ++ [{dot, erl_anno:new(1)}]) of
        {ok, {attribute, _, import, {Module, Functions}}} ->
            hd([{module, atom_to_binary(Module)} || lists:member(Function, Functions)] ++ [imported(Function, Rest)]);
        _ ->
            imported(Function, Rest)
    end;
imported(Function, [_ | Rest]) -> imported(Function, Rest);
imported(_, []) -> own.

%% From the tokens after a name.
-spec arity([erl_scan:token()]) -> [arity()].
arity([{'/', _}, {integer, _, Arity} | _]) -> [Arity];
arity([{'(', _}, {')', _} | _]) -> [0];
arity([{'(', _} | Arguments]) -> arguments(Arguments, 0, 1);
arity(_) -> [].

-spec arguments([erl_scan:token()], Depth :: integer(), Count :: pos_integer()) -> [arity()].
arguments([], _, _) ->
    [];
arguments([{')', _} | _], 0, Count) ->
    [Count];
arguments([{',', _} | Rest], 0, Count) ->
    arguments(Rest, 0, Count + 1);
arguments([Token | Rest], Depth, Count) ->
    arguments(Rest, Depth + nesting(erl_scan:category(Token), Rest), Count).

-spec nesting(atom(), Following :: [erl_scan:token()]) -> -1..1.
nesting('fun', [{'(', _} | _]) -> 1;
nesting('fun', [{var, _, _}, {'(', _} | _]) -> 1;
nesting(Category, _) ->
    length([Open || Open <- ['(', '[', '{', '<<', 'begin', 'case', 'if', 'maybe', 'receive', 'try'], Open =:= Category])
        - length([Close || Close <- [')', ']', '}', '>>', 'end'], Close =:= Category]).
