%% What a module tells the other modules' analyses about itself. `stt_directory' joins these facts for a project.
-module(stt_translate_facts).

-export([note_call/1, facts/4]).
-export_type([facts/0, fact/0, call/0]).

-import(stt_translate_text, [atom/1]).

-type facts() :: #{listed := [{stt_directory:topic(), Name :: name(), name()}],
                   calls := [call()],
                   is_test := boolean(),
                   ignored_by_xref := [module()],
                   swaps := stt_translate_swaps:swaps()}.
%% `[]' where the code does not spell it out.
-type name() :: atom() | [].
%% Under a topic and a name, the directory is to list this module or another.
-type fact() :: {stt_directory:topic(), name(), itself | {other, name()}}.
%% A call of another module, or a fun of one, with the atoms among its arguments.
-type call() :: {module(), Function :: atom(), [atom()]}.

-spec note_call(cerl:cerl()) -> ok.
note_call(Call) ->
    {Module, Function, Args} = {atom(cerl:call_module(Call)), atom(cerl:call_name(Call)), cerl:call_args(Call)},
    Notes = case {Module, Function, Args} of
                {erlang, make_fun, [Of, Name, _]} -> [{calls, {atom(Of), atom(Name), []}}];
                {erlang, _, _} when Function =/= load_module, Function =/= prepare_loading -> [];
                _ -> [{calls, {Module, Function, lists:flatmap(fun stt_translate_swaps:names/1, Args)}}]
            end,
    Facts = listed(Module, Function, Args) ++ started(Module, Function, lists:reverse(Args)) ++ names_a_start(Args),
    lists:foreach(fun stt_translate_notes:add_call/1, Notes ++ [{fact, Fact} || Fact <- Facts]).

-spec listed(name(), name(), [cerl:cerl()]) -> [fact()].
listed(erlang, register, [Name, _]) ->
    registers(local, atom(Name), []);
listed(global, Register, [Name | _]) when Register =:= register_name; Register =:= re_register_name ->
    registers(global, atom(Name), []);
listed(Module, Start, [Name | Rest]) when Start =:= start; Start =:= start_link; Start =:= start_monitor ->
    Callback = case {lists:member(Module, [gen_server, gen_statem, gen_fsm]), Rest} of
                   {true, [Given, _, _]} -> atom(Given);
                   _ -> []
               end,
    case cerl:is_c_tuple(Name) andalso lists:map(fun stt_translate_text:atom/1, cerl:tuple_es(Name)) of
        [Scope, Registered] -> registers(Scope, Registered, Callback);
        _ -> []
    end;
listed(ets, Write, [Table | _])
  when Write =:= insert; Write =:= insert_new; Write =:= update_element; Write =:= update_counter ->
    [{writers, atom(Table), itself}];
listed(ets, new, [Name, _]) ->
    [{table_makers, atom(Name), itself}];
listed(persistent_term, put, [Key, _]) ->
    Parts = case cerl:is_c_tuple(Key) of true -> cerl:tuple_es(Key); false -> [Key] end,
    [{writers, hd([atom(Part) || Part <- Parts, cerl:is_c_atom(Part)] ++ [[]]), itself}];
listed(application, set_env, [Application | _]) ->
    [{writers, atom(Application), itself}];
listed(sys, replace_state, _) ->
    [{state_replacers, [], itself}];
listed(Module, Start, _) when Start =:= init, Module =/= [] ->
    [{init_users, Module, itself}];
listed(_, _, _) ->
    [].

-spec started(name(), name(), ArgsFromLast :: [cerl:cerl()]) -> [fact()].
started(supervisor, start_link, [_, Callback | _]) ->
    [{started_as, atom(Callback), {other, supervisor}}];
started(Behaviour, Start, [_, _, Callback | _]) when Start =:= start; Start =:= start_link; Start =:= start_monitor ->
    [{started_as, atom(Callback), {other, Behaviour}} || lists:member(Behaviour, [gen_server, gen_statem, gen_fsm])];
started(_, _, _) ->
    [].

-spec registers(Scope :: name(), name(), Callback :: name()) -> [fact()].
registers(local, Name, Callback) -> [{registrars, Name, itself}, {local_server, Name, {other, Callback}}];
registers(global, Name, Callback) -> [{global_server, Name, {other, Callback}}];
registers(_, _, _) -> [].

%% As in `spawn(Module, init, Args)'.
-spec names_a_start([cerl:cerl()]) -> [fact()].
names_a_start([Module, Function | Rest]) ->
    [{init_users, atom(Module), itself} || atom(Function) =:= init, cerl:is_c_atom(Module)]
        ++ names_a_start([Function | Rest]);
names_a_start(_) ->
    [].

-spec facts(cerl:c_module(), Source :: string(), Behaviours :: [atom()], [stt_translate_notes:call()]) -> facts().
facts(Core, Source, Behaviours, Notes) ->
    Module = cerl:concrete(cerl:module_name(Core)),
    IsTest = is_test(atom_to_list(Module), lists:reverse(filename:split(filename:dirname(Source)))),
    Facts = [{implementers, Behaviour, itself} || Behaviour <- Behaviours] ++ [{tests, Module, itself} || IsTest]
        ++ [{servers, [], itself} || not IsTest, is_server(Core)]
        ++ [Fact || {fact, {Topic, _, _} = Fact} <- Notes,
                    not (IsTest andalso lists:member(Topic, [init_users, started_as]))],
    Calls = lists:usort([Call || {calls, {Callee, Function, _} = Call} <- Notes, Callee =/= [], Function =/= []]),
    Listed = [{Topic, Name, case Who of itself -> Module; {other, Other} -> Other end} || {Topic, Name, Who} <- Facts],
    #{listed => lists:usort(Listed), calls => Calls, is_test => IsTest, ignored_by_xref => ignored_by_xref(Core),
      swaps => stt_translate_swaps:swaps(Core, Calls, case IsTest of true -> test; false -> product end)}.

-spec is_server(cerl:c_module()) -> boolean().
is_server(Core) ->
    lists:any(fun(Export) -> lists:member(cerl:var_name(Export), [{handle_call, 3}, {handle_cast, 2}, {callback_mode, 0}]) end,
              cerl:module_exports(Core)).

-spec ignored_by_xref(cerl:c_module()) -> [module()].
ignored_by_xref(Core) ->
    [Module || {Key, Value} <- cerl:module_attrs(Core), cerl:concrete(Key) =:= ignore_xref,
               Entry <- lists:flatten([cerl:concrete(Value)]),
               Module <- [case Entry of {Of, _, _} -> Of; _ -> Entry end], is_atom(Module)].

%% By the names that EUnit, Common Test and the property testers look for, or by its place: `test/' or `test/KIND/'.
-spec is_test(Module :: string(), FoldersUpwards :: [string()]) -> boolean().
is_test(Module, Folders) ->
    Near = lists:takewhile(fun(Folder) -> Folder =/= "src" andalso Folder =/= "lib" end, lists:sublist(Folders, 2)),
    lists:any(fun(End) -> lists:suffix(End, Module) end, ["_tests", "_test", "_SUITE", "_eqc"])
        orelse lists:prefix("prop_", Module) orelse lists:member("test", Near) orelse lists:member("tests", Near).
