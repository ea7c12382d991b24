%% A beam's debug_info to Core Erlang, and where its source is.
-module(stt_load_beam).

-export([whole/1, paths/2, core/2]).

-import(stt_load_file, [reach/2, refuse/1]).

%% Uncompressed. Cut between two chunks, a beam would pass for one without debug_info.
-spec whole(binary()) -> binary().
whole(<<"FOR1", Size:32, Chunks/binary>> = Beam) when byte_size(Chunks) >= Size ->
    Beam;
whole(<<"FOR1", _/binary>>) ->
    refuse("it is cut short; compile it again");
whole(<<31, 139, _/binary>> = Compressed) ->
    whole(try zlib:gunzip(Compressed) catch error:_ -> refuse("it is cut short or damaged; compile it again") end);
whole(<<>>) ->
    refuse("it is empty; compile it again");
whole(_) ->
    refuse("it is not a beam; compile it again").

-spec paths(file:filename(), binary()) -> stt_translate:paths().
paths(File, Beam) ->
    Recorded = recorded_source(File, Beam),
    #{source => source(File, Recorded), recorded => Recorded}.

-spec recorded_source(file:filename(), binary()) -> file:filename().
recorded_source(File, Beam) ->
    Default = filename:basename(File, ".beam") ++ ".erl",
    case chunk(Beam, compile_info) of
        {ok, _, Info} -> unicode:characters_to_list(proplists:get_value(source, Info, Default));
        _ -> Default
    end.

%% Where the beam was compiled from, unless a file of that name has moved along with the beam.
-spec source(file:filename(), file:filename()) -> file:filename().
source(File, Compiled) ->
    Folder = filename:dirname(filename:absname(File)),
    Nearby = [filename:join(filename:dirname(Folder), "src"), Folder],
    Moved = [filename:join(Near, filename:basename(Compiled)) || Near <- Nearby],
    hd([Path || Path <- [Compiled | Moved], filelib:is_regular(Path, prim_file)] ++ [Compiled]).

-spec core(binary(), map()) -> cerl:c_module().
core(Beam, Options) ->
    case chunk(Beam, debug_info) of
        {ok, Module, {debug_info_v1, Backend, Data}} -> backend_core(Backend, Module, Data, Options);
        {ok, _, no_debug_info} -> no_debug_info();
        {error, missing_chunk} -> no_debug_info();
        {error, key_missing_or_invalid} -> refuse("its debug_info is encrypted; put the key in .erlang.crypt");
        _ -> too_new()
    end.

%% beam_lib may crash on a layout that it does not know, such as the table of atoms since OTP 28.
-spec chunk(binary(), compile_info | debug_info) -> {ok, module(), term()} | {error, atom()}.
chunk(Beam, Name) ->
    try beam_lib:chunks(Beam, [Name]) of
        {ok, {Module, [{_, Data}]}} -> {ok, Module, Data};
        {error, _, Why} -> {error, element(1, Why)}
    catch
        _:_ -> {error, unknown}
    end.

-spec backend_core(module(), module(), term(), map()) -> cerl:c_module().
backend_core(erl_abstract_code, _, {none, _}, _) ->
    no_debug_info();
backend_core(erl_abstract_code, _, {Forms, Compiled}, _) ->
    Code = [Form || Form <- Forms, not is_type_attribute(Form)],
    ExportsAll = lists:member(export_all, Compiled ++ stt_load_source:directives(Code)),
    Options = stt_translate:core_options() ++ [export_all || ExportsAll],
    %% The forms have been compiled before, so the linter, a third of the time, is left out.
    try v3_core:module(erl_expand_records:module(Code, Options), Options) of
        {ok, Core, _} -> Core
    catch
        error:_ -> too_new()
    end;
backend_core(Backend, Module, Data, Options) ->
    reach([Backend], Options),
    case code:ensure_loaded(Backend) of
        {module, _} ->
            case Backend:debug_info(core_v1, Module, Data, stt_translate:core_options()) of
                {ok, Core} -> Core;
                {error, _} -> no_debug_info()
            end;
        _ ->
            refuse(io_lib:format("its debug_info needs the module ~tw; give that compiler's ebin with -pa", [Backend]))
    end.

-spec is_type_attribute(tuple()) -> boolean().
is_type_attribute({attribute, _, Name, _}) ->
    lists:member(Name, [spec, type, opaque, nominal, export_type, doc, moduledoc]);
is_type_attribute(_) ->
    false.

-spec too_new() -> no_return().
too_new() ->
    refuse(["it is from a newer OTP than this one, ", erlang:system_info(otp_release),
          ", or damaged; run stt with the OTP that compiled it, or compile it again"]).

-spec no_debug_info() -> no_return().
no_debug_info() ->
    refuse("it has no debug_info; compile it with +debug_info (in rebar.config's erl_opts), and do not strip it").
