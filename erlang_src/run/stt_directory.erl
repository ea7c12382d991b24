%% What the checked modules together say about one another: under a topic and a name, a list of modules. An analysis
%% notes the entries that it reads, so its cached answer depends on them as it does on a library.
-module(stt_directory).

-export([new/3, keys/1]).
-export_type([directory/0, topic/0, entry/0]).

-define(FAMILY, 3).

%% `Topic' in the analysis says what each one lists.
-type topic() :: checked | tests | implementers | registrars | writers | table_makers | state_replacers | local_server
               | global_server | started_as | servers | init_users | mocked | mock_sources | replaced | replacers
               | callers | missing_callers | module_names | absent.
%% A name that the code does not spell out, or that the topic does not need, is empty.
-type entry() :: {Topic :: binary(), Name :: binary()}.
-type directory() :: #{entry() => [binary()]}.
-type project() :: #{module() => stt_translate_facts:facts()}.
-type listing() :: {topic(), atom() | [] | binary(), atom() | [] | binary()}.

-spec new([stt_load:unit()], stt_files:library(), #{unknown_mods := [module()], _ => _}) -> directory().
new(Units, Library, #{unknown_mods := Unknown} = Options) ->
    Project = maps:from_list([{binary_to_atom(Name), Facts} || #{module := Name, facts := Facts} <- Units]),
    Checked = [Name || #{module := Name} <- Units],
    Existing = maps:merge(Library, maps:from_keys(Checked ++ beside(Units), [])),
    Exists = fun(Module) -> is_map_key(atom_to_binary(Module), Existing) end,
    Replacers = replacers(Project),
    Listings = [{checked, Name, Name} || Name <- Checked]
        ++ [{module_names, [], Name} || Name <- Checked ++ maps:keys(Library)]
        ++ [Listing || #{listed := Listed} <- maps:values(Project), Listing <- Listed]
        ++ [{missing_callers, Callee, Module} || {Module, #{calls := Calls}} <- maps:to_list(Project),
                                                 Callee <- lists:usort([M || {M, _, _} <- Calls]), not Exists(Callee)]
        ++ [{callers, <<(text(Callee))/binary, $:, (text(Function))/binary>>, Module}
            || {Module, #{calls := Calls}} <- maps:to_list(Project),
               {Callee, Function} <- lists:usort([{M, F} || {M, F, _} <- Calls, is_map_key(M, Project)])]
        ++ [{absent, Module, Caller} || #{deps_known := true} <- [Options],
                                        {Module, Caller} <- stt_absent:calls(Units, Exists, Options)]
        ++ [{replaced, [], Name} || Name <- Unknown ++ [Replaced || {_, Replaced, _} <- Replacers]]
        ++ Replacers ++ mocks(Project),
    Grouped = maps:groups_from_list(fun({Topic, Name, _}) -> {text(Topic), text(Name)} end,
                                    fun({_, _, Module}) -> text(Module) end, Listings),
    maps:map(fun(_, Modules) -> lists:usort(Modules) end, Grouped).

%% Each changes when its entry does.
-spec keys(directory()) -> #{entry() => binary() | [binary()]}.
keys(Directory) ->
    maps:map(fun(_, [_] = One) -> One; (_, Modules) -> erlang:md5(term_to_binary(Modules)) end, Directory).

-spec text(atom() | [] | binary()) -> binary().
text([]) -> <<>>;
text(Name) when is_atom(Name) -> atom_to_binary(Name);
text(Name) -> Name.

%% The files next to the checked ones hold modules that exist, though this run was not given them.
-spec beside([stt_load:unit()]) -> [binary()].
beside(Units) ->
    Folders = lists:usort([filename:dirname(Path) || #{file := File, source := Source} <- Units, Path <- [File, Source]]),
    [unicode:characters_to_binary(filename:rootname(Name))
     || Folder <- Folders, {ok, Names} <- [prim_file:list_dir_all(Folder)], Name <- Names, is_list(Name)].

%% A guess at the module that is loaded counts only if it is one of the project's.
-spec replacers(project()) -> [listing()].
replacers(Project) ->
    Loaders = swappers(load, Project),
    Own = [{Module, Name} || {Module, #{names := Names, guesses := Guesses, prefixes := Prefixes}} <- maps:to_list(Loaders),
                             Name <- Names ++ [Guess || Guess <- Guesses, is_map_key(Guess, Project)]
                                 ++ lists:flatmap(fun(Prefix) -> family(Prefix, Project) -- [Module] end, Prefixes)],
    Handed = [{Module, Name} || {Module, #{is_test := false, calls := Calls}} <- maps:to_list(Project),
                                Loader <- helpers(Calls, Loaders), #{is_open := true} <- [map_get(Loader, Loaders)],
                                {Callee, _, Atoms} = Call <- Calls, Callee =:= Loader, Name <- Atoms,
                                is_map_key(Name, Project) orelse helpers([Call], Loaders) =/= []],
    [{replacers, Name, Module} || {Module, Name} <- Own ++ Handed].

%% A prefix that many modules share is the project's, and says nothing of what is generated.
-spec family(string(), project()) -> [module()].
family(Prefix, Project) ->
    Family = [Name || Name <- maps:keys(Project), lists:prefix(Prefix, atom_to_list(Name))],
    [Name || length(Family) =< ?FAMILY, Name <- Family].

-spec swappers(mock | load, project()) -> #{module() => stt_translate_swaps:swap()}.
swappers(Kind, Project) ->
    maps:from_list([{Module, Swap} || {Module, #{swaps := #{Kind := Swap}}} <- maps:to_list(Project)]).

%% The modules in which these calls lead to a swap.
-spec helpers([stt_translate_facts:call()], #{module() => stt_translate_swaps:swap()}) -> [module()].
helpers(Calls, Swappers) ->
    lists:usort([Module || {Module, Function, _} <- Calls, #{Module := #{entries := Entries}} <- [Swappers],
                           lists:member(Function, Entries)]).

%% A module's tests run with what it mocks, what the helpers that it calls mock, and, if it is such a helper itself,
%% what its callers mock.
-spec mocks(project()) -> [listing()].
mocks(Project) ->
    Mockers = swappers(mock, Project),
    %% To a test, a product's loader is one more way to mock.
    ForTests = maps:merge(swappers(load, Project), Mockers),
    Direct = maps:map(fun(Module, #{is_test := IsTest} = Facts) ->
                          mocks(Module, Facts, case IsTest of true -> ForTests; false -> Mockers end)
                      end, Project),
    Links = [{Module, Callee} || {Module, #{calls := Calls}} <- maps:to_list(Project),
                                 Callee <- lists:usort([M || {M, _, _} <- Calls]),
                                 #{Callee := #{is_test := true}} <- [Project]],
    Shared = [{mocked, To, Name} || {Caller, Helper} <- Links, {From, To} <- [{Caller, Helper}, {Helper, Caller}],
                                    {mocked, _, Name} <- map_get(From, Direct)],
    Sources = [{mock_sources, Caller, Helper} || {Caller, Helper} <- Links],
    lists:append([Shared, Sources | maps:values(Direct)]).

-spec mocks(module(), stt_translate_facts:facts(), #{module() => stt_translate_swaps:swap()}) -> [listing()].
mocks(Module, #{calls := Calls, swaps := Swaps}, Mockers) ->
    Helpers = helpers(Calls, Mockers),
    Own = [Swap || #{mock := Swap} <- [Swaps]],
    Open = [Helper || Helper <- Helpers, map_get(is_open, map_get(Helper, Mockers))],
    Handed = [Atoms || {Callee, _, Atoms} <- Calls, lists:member(Callee, Open)]
        ++ [Atoms || Open =/= [], #{atoms := Atoms} <- [Swaps]],
    Named = [Names || #{names := Names} <- Own ++ [map_get(Helper, Mockers) || Helper <- Helpers]],
    [{mocked, Module, Name} || Name <- lists:append(Named ++ Handed)]
        ++ [{mock_sources, Module, Source} || Source <- lists:append([Helpers | [Libs || #{through := Libs} <- Own]])].
