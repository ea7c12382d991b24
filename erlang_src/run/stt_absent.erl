%% Which modules that exist nowhere are missing by mistake. Code also calls missing modules on purpose: an optional
%% dependency, what its host provides, and what is generated at run time.
-module(stt_absent).

-export([calls/3]).

%% The modules of Elixir, of a plugin's host, and of the parts of OTP that many installations leave out.
-define(PROVIDED, "^(Elixir\\.|elixir|rebar|providers$|ec_|getopt$|wx|observer|debugger$|int$|et$|et_|edoc|dialyzer|"
                  "erl_types$|snmp|odbc$|eldap$|t?ftp$|diameter|megaco|asn1|yecc$|leex$|reltool$)").

%% A run that knows all dependencies asks this. `optional_deps' are those that only some builds have.
-spec calls([stt_load:unit()], Exists :: fun((module()) -> boolean()), #{optional_deps => [atom()], _ => _}) ->
    [{Missing :: module(), Caller :: module()}].
calls(Units, Exists, Run) ->
    Project = [{binary_to_atom(Name), Facts} || #{module := Name, facts := Facts} <- Units],
    Uses = lists:usort([{Callee, Function, Caller} || {Caller, #{is_test := false, calls := Calls}} <- Project,
                                                      {Callee, Function, _} <- Calls, not Exists(Callee)]),
    Expected = maps:get(optional_deps, Run, [])
        ++ [Module || {_, #{ignored_by_xref := Modules}} <- Project, Module <- Modules, not Exists(Module)],
    Optional = lists:map(fun prefix/1, Expected),
    [{Module, Caller}
     || {Module, Calls} <- maps:to_list(maps:groups_from_list(fun({Callee, _, _}) -> Callee end, Uses)),
        re:run(atom_to_binary(Module), ?PROVIDED) =:= nomatch, not lists:member(prefix(Module), Optional),
        looks_like_a_slip(Module, Calls, Project), not is_named_as_a_value(Module, Units, Run),
        {_, _, Caller} <- Calls].

%% The name is in the project's own style, and the project loads no code. Or it is foreign, and one function of it is
%% called from one module that is not named after it, as an adapter would be.
-spec looks_like_a_slip(module(), [{module(), atom(), Caller :: module()}], [{module(), stt_translate_facts:facts()}]) ->
    boolean().
looks_like_a_slip(Module, Calls, Project) ->
    case {lists:any(fun({Own, _}) -> prefix(Own) =:= prefix(Module) end, Project), Calls} of
        {true, _} -> [] =:= [Loader || {Loader, #{swaps := #{load := #{is_open := true}}}} <- Project];
        {false, [{_, _, Caller}]} -> prefix(Module) -- words(Caller) =/= [];
        {false, _} -> false
    end.

%% Such a name may be handed to a library that generates the module, or be a setting that selects it.
-spec is_named_as_a_value(module(), [stt_load:unit()], Run :: map()) -> boolean().
is_named_as_a_value(Module, Units, Run) ->
    Name = iolist_to_binary(stt_translate_text:name(Module)),
    lists:any(fun(Unit) ->
                  Text = maps:get(text, stt_reuse:with_text(Unit, Run), <<>>),
                  length(binary:matches(Text, Name)) > length(binary:matches(Text, <<Name/binary, "::">>))
              end, Units).

-spec prefix(module()) -> [string()].
prefix(Name) -> lists:sublist(words(Name), 1).

-spec words(module()) -> [string()].
words(Name) -> string:lexemes(atom_to_list(Name), "_.").
