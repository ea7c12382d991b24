%% Elixir's beams, as the rest of stt meets them. Nothing here does any work unless such a beam is read.
-module(stt_elixir).

-export([prepare/3, key/3, forms/4, function_name/2]).

%% If Elixir is among the targets, its own libraries and the applications that mix built beside the targets join the
%% library, and a module may be named by its alias.
-spec prepare([file:filename()], map(), stt_files:library()) -> {map(), stt_files:library()}.
prepare(Files, Options, Library) ->
    case [File || File <- Files, is_elixir_beam(File)] of
        [] ->
            {Options, Library};
        Beams ->
            Given = maps:get(code_path, Options, []),
            Folders = lists:usort([filename:dirname(filename:absname(Beam)) || Beam <- Beams]),
            Siblings = lists:flatmap(fun stt_elixir_install:built_beside/1, Folders),
            CodePath = lists:uniq(Given ++ Siblings ++ Folders ++ stt_elixir_install:libraries(Given)),
            Extended = stt_files:library(CodePath),
            Aliased = maps:map(fun(_, Names) -> Names ++ [binary_to_atom(<<"Elixir.", (atom_to_binary(Name))/binary>>)
                                                          || Name <- Names, length(atom_to_list(Name)) < 248] end,
                               maps:with([exclude_mods, unknown_mods], Options)),
            Implementations = stt_elixir_protocol:implementations(maps:keys(Extended)),
            {maps:merge(Options#{code_path => CodePath, implementations => Implementations}, Aliased), Extended}
    end.

-spec is_elixir_beam(file:filename()) -> boolean().
is_elixir_beam(File) -> lists:prefix("Elixir.", filename:basename(File)) andalso lists:suffix(".beam", File).

%% What the translation of a beam depends on besides its bytes.
-spec key(file:filename(), Source :: file:filename(), map()) -> iodata().
key(File, Source, Options) ->
    case stt_elixir_source:is_source(Source) of
        true ->
            Module = unicode:characters_to_binary(filename:basename(File, ".beam")),
            term_to_binary({stt_elixir_source:text(Source), stt_elixir_protocol:kinds(Module, Options)});
        false ->
            []
    end.

%% A module's debug_info as Erlang's forms, in which only what the user wrote has a place.
-spec forms(module(), DebugInfo :: term(), Source :: file:filename(), map()) -> [erl_parse:abstract_form()].
forms(Module, {elixir_v1, #{definitions := Definitions} = Info, Specs}, Source, Options) ->
    _ = stt_elixir_install:libraries(maps:get(code_path, Options, [])) =/= [] orelse stt_load_file:refuse(
        "it was compiled by Elixir, which is not on the PATH; install it, or give its ebin with -pa"),
    {Numbered, Places} = stt_elixir_places:number(Definitions, stt_elixir_source:written(Source)),
    Kinds = stt_elixir_protocol:kinds(atom_to_binary(Module), Options),
    Plain = stt_elixir_protocol:close(stt_elixir_idioms:rewrite(Info#{definitions := Numbered}), Kinds),
    try stt_elixir_install:call(elixir_erl, debug_info, [erlang_v1, Module, {elixir_v1, Plain, Specs}, []]) of
        {ok, Forms} -> stt_elixir_places:restore(Forms, Places)
    catch
        error:_ -> stt_load_file:refuse("it is from another Elixir than the one that stt found; compile it again")
    end;
forms(_, _, _, _) ->
    stt_load_file:refuse("it has no debug_info; compile it with debug_info: true in elixirc_options").

%% `Shop.total', as Elixir would write it.
-spec function_name(Module :: binary(), Function :: binary()) -> unicode:chardata().
function_name(<<"Elixir.", Alias/binary>>, Function) ->
    case re:run(Function, "\\A[a-z_][a-zA-Z0-9_]*[?!]?\\z") of
        nomatch -> [Alias, $., io_lib:write_string(unicode:characters_to_list(Function))];
        _ -> [Alias, $., Function]
    end.
