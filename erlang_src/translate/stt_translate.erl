%% Core Erlang to the text of the prototype language: the module's header and its functions.
-module(stt_translate).

-export([module/2, core_options/0, with_failures/2]).
-export_type([paths/0]).

-import(stt_translate_text, [name/1, commas/1]).

%% Where the source is, and the absolute path that its beam recorded for it.
-type paths() :: #{source := file:filename_all(), recorded => file:filename_all()}.

-spec core_options() -> [compile:option()].
core_options() ->
    [no_copt, to_core, binary, return_errors, no_inline, strict_record_updates, dialyzer, no_spawn_compiler_process].

%% The compiler turns a binary that can never be built, such as `<<x>>', into `error(badarg)'. Only its warning tells
%% that call from one that was written.
-spec with_failures(cerl:c_module(), Warnings :: [{file:filename(), [tuple()]}]) -> cerl:c_module().
with_failures(Core, Warnings) ->
    Places = [[Place, {file, File}] || {File, InFile} <- Warnings, {Place, v3_core, {failed, _}} <- InFile],
    Mark = fun(Node) ->
        Parts = cerl:is_c_call(Node) andalso [cerl:call_module(Node), cerl:call_name(Node) | cerl:call_args(Node)],
        IsMade = is_list(Parts) andalso lists:map(fun stt_translate_text:atom/1, Parts) =:= [erlang, error, badarg]
            andalso lists:member(cerl:get_ann(Node), Places),
        case IsMade of
            true -> cerl:ann_c_primop(cerl:get_ann(Node), cerl:c_atom(match_fail), [cerl:c_atom(badarg)]);
            false -> Node
        end
    end,
    case Places of [] -> Core; _ -> cerl_trees:map(Mark, Core) end.

-spec module(cerl:c_module(), paths()) -> {Text :: binary(), stt_translate_facts:facts()}.
module(Core, #{source := Source} = Given) ->
    Module = cerl:concrete(cerl:module_name(Core)),
    Attributes = [{cerl:concrete(Key), cerl:concrete(Value)} || {Key, Value} <- cerl:module_attrs(Core)],
    Compiled = case values([file], Attributes) of [{File, _} | _] -> File; _ -> Source end,
    Translate = fun() -> [function(Def) || Def <- cerl:module_defs(Core)] end,
    {Functions, Files, Calls} = stt_translate_notes:collect(Compiled, generated(Attributes), Translate),
    %% The ASN.1 compiler copies general helpers into each module, with clauses that only other modules need.
    Exports = case lists:keymember(asn1_info, 1, Attributes) of
                  true -> [cerl:var_name(Var) || {Var, _} <- cerl:module_defs(Core)];
                  false -> [cerl:var_name(Var) || Var <- cerl:module_exports(Core)]
              end,
    Exported = maps:from_keys(Exports ++ values([on_load], Attributes), []),
    Native = maps:from_keys(values([nifs], Attributes) ++ [Function || {native, Function} <- Calls], []),
    IsAnyNative = lists:member(load_nif, Calls) andalso not lists:keymember(nifs, 1, Attributes),
    IsNative = fun({Name, Arity} = Function) ->
        IsAnyNative orelse is_map_key(Function, Native) orelse erlang:is_builtin(Module, Name, Arity)
    end,
    Behaviours = [Name || Name <- values([behaviour, behavior, stt_behaviour], Attributes), is_atom(Name)],
    Recorded = maps:get(recorded, Given, Compiled),
    Paths = [Source | [near(File, case filename:pathtype(File) of absolute -> Recorded; _ -> Compiled end, Source)
                       || File <- Files]],
    #{listed := Listed} = Facts = stt_translate_facts:facts(Core, path(Source), Behaviours, Calls),
    Text = iolist_to_binary([
        ["module ", name(Module), $\n],
        [["file ", stt_translate_text:string(path(Path)), $\n] || Path <- Paths],
        [["behaviour ", name(Name), $\n] || Name <- Behaviours],
        [["record ", name(Name), $(, commas([name(field(Field)) || Field <- Fields]), ")\n"]
         || {Name, Fields} <- values([record], Attributes), is_atom(Name), is_list(Fields)],
        [["server ", ["global " || Topic =:= global_server], name(Name), $\n]
         || {Topic, Name, _} <- Listed, Topic =:= local_server orelse Topic =:= global_server, Name =/= [],
            [Holder || {T, N, Holder} <- Listed, {T, N} =:= {Topic, Name}] =:= [Module]],
        stt_translate_specs:declarations(Attributes, Exported),
        [[Head, [" local" || not is_map_key(Function, Exported)], [" native" || IsNative(Function)], Body]
         || {Function, Head, Body} <- Functions]
    ]),
    {Text, Facts}.

%% The files that leex or yecc has put around a grammar's own code.
-spec generated([{atom(), term()}]) -> [file:filename_all()].
generated(Attributes) ->
    Files = lists:usort([File || {File, _} <- values([file], Attributes), io_lib:char_list(File)]),
    [File || lists:any(fun(Each) -> lists:member(filename:extension(Each), [".xrl", ".yrl"]) end, Files), File <- Files,
             filename:extension(File) =:= ".erl"
                 orelse lists:member(filename:basename(File), ["leexinc.hrl", "yeccpre.hrl"])].

-spec function({cerl:c_var(), cerl:c_fun()}) -> {{atom(), arity()}, iodata(), iodata()}.
function({Var, Fun}) ->
    {Name, _} = Function = cerl:var_name(Var),
    stt_translate_notes:enter(Function),
    Scope = stt_translate_scope:bind(cerl:fun_vars(Fun), stt_translate_scope:new()),
    Body = body(Fun, Scope),
    Parameters = stt_translate_scope:variables(cerl:fun_vars(Fun), Scope),
    Head = stt_translate_text:head(stt_translate_text:place(Fun), name(Name), Parameters),
    {Function, Head, erlang:iolist_to_iovec([" =\n  ", Body])}.

%% With the functions lifted from it. A form of a newer OTP that trips the translation costs only this function.
-spec body(cerl:c_fun(), stt_translate_scope:scope()) -> iodata().
body(Fun, Scope) ->
    try stt_translate_expr:expr(cerl:fun_body(Fun), Scope) of
        Text -> [Text, $\n, stt_translate_notes:take_lifted()]
    catch
        error:_ -> _ = stt_translate_notes:take_lifted(), <<"unsupported()\n">>
    end.

-spec values([atom()], [{atom(), term()}]) -> [term()].
values(Keys, Attributes) ->
    [Value || {Key, Values} <- Attributes, lists:member(Key, Keys), Value <- lists:flatten([Values])].

-spec field(tuple()) -> atom().
field({typed_record_field, Field, _}) -> field(Field);
field(Field) -> element(3, element(3, Field)).

%% An included file keeps its place relative to the source, wherever that is now, and whichever folder the compiler
%% ran in.
-spec near(file:filename_all(), file:filename_all(), file:filename_all()) -> file:filename_all().
near(File, Source, Source) ->
    File;
near(File, Compiled, Source) ->
    Parts = fun(Path) -> [Part || Part <- filename:split(path(Path)), Part =/= "."] end,
    {Old, New} = roots(lists:reverse(lists:droplast(Parts(Compiled))), lists:reverse(lists:droplast(Parts(Source)))),
    case lists:prefix(Old, Parts(File)) of
        true -> filename:join(New ++ lists:nthtail(length(Old), Parts(File)));
        false -> File
    end.

%% Two reversed paths, without the folders that they both end in.
-spec roots([string()], [string()]) -> {[string()], [string()]}.
roots([Folder | Old], [Folder | New]) -> roots(Old, New);
roots(Old, New) -> {lists:reverse(Old), lists:reverse(New)}.

-spec path(file:filename_all()) -> string().
path(Path) ->
    case unicode:characters_to_list(Path) of
        Characters when is_list(Characters) -> Characters;
        _ -> binary_to_list(iolist_to_binary(Path))
    end.
