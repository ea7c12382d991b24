%% The modules whose code a module swaps for other code at run time: by mocking them, or by loading what it generates.
-module(stt_translate_swaps).

-export([swaps/3, names/1]).
-export_type([swaps/0, swap/0]).

-import(stt_translate_text, [atom/1]).

%% `atoms' are all those in a test module, any of which it may hand to a helper that mocks.
-type swaps() :: #{mock => swap(), load => swap(), atoms => [atom()]}.
%% `through' are the modules that do the swapping for it, and `entries' its functions that lead there. If one of those
%% calls has its module in a variable, the swap `is_open': callers may choose it, or it is one of `guesses', or
%% its name starts with one of `prefixes'.
-type swap() :: #{names := [atom()], guesses := [atom()], prefixes := [string()], is_open := boolean(),
                  through := [module()], entries := [atom()]}.
-type function_name() :: {atom(), arity()}.

%% What a test loads is a mock made by hand.
-spec swaps(cerl:c_module(), [stt_translate_facts:call()], test | product) -> swaps().
swaps(Core, Calls, Role) ->
    Kind = fun(Module, Function) ->
        case swapper(Module, Function) of {load, _} when Role =:= test -> mock; {Found, _} -> Found; none -> none end
    end,
    Kinds = lists:usort([Kind(Module, Function) || {Module, Function, _} <- Calls]) -- [none],
    case Kinds =:= [] andalso Role =:= product of
        true ->
            #{};
        false ->
            Bodies = maps:from_list([{cerl:var_name(Var), add_nodes(Fun, [])} || {Var, Fun} <- cerl:module_defs(Core)]),
            Swaps = [{Wanted, swap(Wanted, fun({M, F, _}) -> Kind(M, F) =:= Wanted end, Bodies)} || Wanted <- Kinds],
            maps:from_list(Swaps ++ [{atoms, data_atoms(lists:append(maps:values(Bodies)))} || Role =:= test])
    end.

%% A literal is one node. `cerl_trees:fold/3' would give each tail of a long string as well.
-spec add_nodes(cerl:cerl(), [cerl:cerl()]) -> [cerl:cerl()].
add_nodes(Node, Nodes) -> lists:foldl(fun add_nodes/2, [Node | Nodes], lists:append(cerl:subtrees(Node))).

%% What a function does to a module, and whether its first argument names that module.
-spec swapper(atom() | [], atom() | []) -> {mock | load, first | elsewhere} | none.
swapper(meck, Function) when Function =:= new; Function =:= expect; Function =:= sequence; Function =:= loop ->
    {mock, first};
swapper('Elixir.Mimic', Function) when Function =:= copy; Function =:= expect; Function =:= stub -> {mock, first};
swapper('Elixir.Patch', patch) -> {mock, first};
swapper(Library, _) when Library =:= em; Library =:= moka; Library =:= mockgyver; Library =:= eqc_mocking ->
    {mock, elsewhere};
swapper(code, load_binary) -> {load, first};
swapper(erlang, Function) when Function =:= load_module; Function =:= prepare_loading -> {load, first};
swapper(parse_trans_mod, transform_module) -> {load, first};
swapper('Elixir.Module', create) -> {load, first};
swapper(smerl, Function) when Function =:= new; Function =:= for_module -> {load, first};
swapper(code, Function) when Function =:= atomic_load; Function =:= prepare_loading -> {load, elsewhere};
swapper(compile, Function) when Function =:= forms; Function =:= file -> {load, elsewhere};
swapper(merl, compile_and_load) -> {load, elsewhere};
swapper(dynamic_compile, load_from_string) -> {load, elsewhere};
swapper(_, _) -> none.

-spec swap(mock | load, fun(({atom(), atom(), [cerl:cerl()]}) -> boolean()), #{function_name() => [cerl:cerl()]}) ->
    swap().
swap(Kind, IsSwap, Bodies) ->
    Swaps = [{Function, Call} || {Function, Nodes} <- maps:to_list(Bodies), Node <- Nodes,
                                 Call <- remote(Node), IsSwap(Call)],
    Edges = [{From, cerl:var_name(Node)} || {From, Nodes} <- maps:to_list(Bodies), Node <- Nodes,
                                            cerl:is_c_fname(Node), is_map_key(cerl:var_name(Node), Bodies)],
    Entries = reach([Function || {Function, _} <- Swaps], [{To, From} || {From, To} <- Edges]),
    %% The functions that lead to a swap, and those that they call, which may build the names or the code.
    Near = lists:append([map_get(Function, Bodies) || Function <- reach(Entries, Edges)]),
    Targets = [case {swapper(M, F), Args} of {{_, first}, [First | _]} -> names(First); _ -> [] end
               || {_, {M, F, Args}} <- Swaps],
    IsOpen = lists:member([], Targets),
    Handed = [Name || Node <- Near, cerl:is_c_apply(Node), cerl:is_c_fname(cerl:apply_op(Node)),
                      lists:member(cerl:var_name(cerl:apply_op(Node)), Entries),
                      Argument <- cerl:apply_args(Node), Name <- names(Argument)],
    {Likely, Guesses} = case Kind of
                            _ when not IsOpen -> {[], []};
                            mock -> {data_atoms(Near) ++ lists:flatmap(fun declared/1, Near) ++ asked(Swaps, Near), []};
                            load -> {Handed ++ lists:flatmap(fun declared/1, Near), lists:flatmap(fun held/1, Near)}
                        end,
    #{names => lists:usort(lists:append([Likely | Targets])), guesses => lists:usort(Guesses), is_open => IsOpen,
      prefixes => lists:usort([Prefix || IsOpen, Node <- Near, Prefix <- prefix(Node)]),
      through => lists:usort([Module || {_, {Module, _, _}} <- Swaps]),
      entries => lists:usort([Name || {Name, _} <- Entries])}.

-spec reach([function_name()], [{From :: function_name(), To :: function_name()}]) -> [function_name()].
reach(Starts, Edges) ->
    Next = maps:groups_from_list(fun({From, _}) -> From end, fun({_, To}) -> To end, Edges),
    Visit = fun Visit(Function, Seen) when is_map_key(Function, Seen) -> Seen;
                Visit(Function, Seen) -> lists:foldl(Visit, Seen#{Function => []}, maps:get(Function, Next, []))
            end,
    maps:keys(lists:foldl(Visit, #{}, Starts)).

%% A call, or a fun that makes one with arguments that are not known.
-spec remote(cerl:cerl()) -> [{atom() | [], atom() | [], [cerl:cerl()]}].
remote(Node) ->
    case cerl:is_c_call(Node) andalso {atom(cerl:call_module(Node)), atom(cerl:call_name(Node)), cerl:call_args(Node)} of
        false -> [];
        {erlang, make_fun, [Module, Function, _]} -> [{atom(Module), atom(Function), []}];
        Call -> [Call]
    end.

%% An atom, or the atoms of a list of nothing else.
-spec names(cerl:cerl()) -> [atom()].
names(Node) ->
    case cerl:is_literal(Node) andalso {cerl:concrete(Node)} of
        {Atom} when is_atom(Atom) -> [Atom];
        {[First | _] = List} when is_atom(First), length(List) > 0 -> [Atom || Atom <- List, is_atom(Atom)];
        _ -> []
    end.

%% The names that the node binds, returns, or gives to a local function or to a builder of syntax.
-spec held(cerl:cerl()) -> [atom()].
held(Node) ->
    Parts = case {cerl:type(Node), remote(Node)} of
                {'let', _} -> [cerl:let_arg(Node)];
                {clause, _} -> [cerl:clause_body(Node)];
                {apply, _} -> cerl:apply_args(Node);
                {_, [{Builder, _, Args}]} when Builder =:= erl_syntax; Builder =:= merl; Builder =:= cerl -> Args;
                {_, [{code, Load, Args}]} when Load =:= load_file; Load =:= purge -> Args;
                _ -> []
            end,
    lists:flatmap(fun names/1, Parts).

%% The modules that are asked which module to swap, as in `meck:new(store:backend())'. They call it in their turn.
-spec asked([{function_name(), {atom(), atom(), [cerl:cerl()]}}], [cerl:cerl()]) -> [atom()].
asked(Swaps, Nodes) ->
    Named = [cerl:var_name(First) || {_, {_, _, [First | _]}} <- Swaps, cerl:is_c_var(First)],
    [Module || Node <- Nodes, cerl:is_c_let(Node), [Var] <- [cerl:let_vars(Node)], lists:member(cerl:var_name(Var), Named),
               {Module, _, _} <- remote(cerl:let_arg(Node)), Module =/= erlang, Module =/= lists, Module =/= maps].

%% The start of a name that is put together from strings.
-spec prefix(cerl:cerl()) -> [string()].
prefix(Node) ->
    [Start || {erlang, '++', [Left, _]} <- remote(Node), cerl:is_literal(Left), Start <- [cerl:concrete(Left)],
              io_lib:printable_latin1_list(Start), length(Start) > 3].

%% The modules that generated code declares, as forms or as text.
-spec declared(cerl:cerl()) -> [atom()].
declared(Node) ->
    case cerl:type(Node) of
        literal -> declared_in(cerl:concrete(Node));
        tuple -> declared_in(list_to_tuple([atom(Part) || Part <- cerl:tuple_es(Node)]));
        _ -> []
    end.

-spec declared_in(term()) -> [atom()].
declared_in({attribute, _, module, Name}) when is_atom(Name) ->
    [Name];
declared_in("-module(" ++ Text) ->
    case io_lib:char_list(Text) andalso erl_scan:string(lists:takewhile(fun(C) -> C =/= $) end, Text)) of
        {ok, [{atom, _, Name}], _} -> [Name];
        _ -> []
    end;
declared_in([Head | Tail]) ->
    declared_in(Head) ++ declared_in(Tail);
declared_in(Tuple) when is_tuple(Tuple) ->
    declared_in(tuple_to_list(Tuple));
declared_in(_) ->
    [].

%% The atoms of the literals, but for the modules and functions that calls name.
-spec data_atoms([cerl:cerl()]) -> [atom()].
data_atoms(Nodes) ->
    Atoms = lists:flatmap(fun atoms_in/1, [cerl:concrete(Node) || Node <- Nodes, cerl:is_literal(Node)]),
    lists:usort(Atoms -- [Name || Node <- Nodes, {Module, Function, _} <- remote(Node), Name <- [Module, Function]]).

-spec atoms_in(term()) -> [atom()].
atoms_in(Atom) when is_atom(Atom) -> [Atom];
atoms_in([Head | Tail]) -> atoms_in(Head) ++ atoms_in(Tail);
atoms_in(Tuple) when is_tuple(Tuple) -> atoms_in(tuple_to_list(Tuple));
atoms_in(Map) when is_map(Map) -> atoms_in(maps:to_list(Map));
atoms_in(_) -> [].
