%% A beam's debug_info to Core Erlang, and where its source is.
-module(stt_load_beam).

-export([whole/1, paths/2, core/3, source/1, options/1, newer/2]).

-import(stt_load_file, [contents/1, reach/2, refuse/1]).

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

-spec paths(file:filename(), binary()) -> {stt_translate:paths(), Tried :: [file:filename()]}.
paths(File, Beam) ->
    Default = filename:basename(File, ".beam") ++ ".erl",
    Recorded = unicode:characters_to_list(proplists:get_value(source, compile_info(Beam), Default)),
    {Source, Tried} = stt_origin:source(File, Recorded),
    {#{source => Source, recorded => Recorded}, Tried}.

%% Where the source of this beam is, or was.
-spec source(file:filename()) -> file:filename().
source(File) -> map_get(source, element(1, paths(File, readable(File)))).

%% The options that this beam says it was compiled with.
-spec options(file:filename()) -> [term()].
options(File) -> recorded_options(readable(File)).

-spec readable(file:filename()) -> binary().
readable(File) -> try whole(contents(File)) catch throw:{refused, _} -> <<>> end.

-spec recorded_options(binary()) -> [term()].
recorded_options(Beam) -> proplists:get_value(options, compile_info(Beam), []).

-spec compile_info(binary()) -> [tuple()].
compile_info(Beam) ->
    case chunk(Beam, compile_info) of
        {ok, _, Info} when is_list(Info) -> Info;
        _ -> []
    end.

%% Those of a beam's sources that have changed since. The times of OTP's own files tell only how it was installed.
-spec newer(file:filename(), [file:filename()]) -> [file:filename()].
newer(File, Sources) ->
    Built = stt_path:modified(File),
    [Source || Built >= 0, Source <- Sources, stt_path:modified(Source) > Built,
               not stt_path:is_within(stt_path:real(Source), stt_path:real(code:lib_dir()))].

-spec core(binary(), stt_translate:paths(), map()) -> {cerl:c_module(), Headers :: [file:filename()]}.
core(Beam, Paths, Options) ->
    case debug_info(Beam) of
        {ok, _, {debug_info_v1, erl_abstract_code, {none, _}}} -> no_debug_info();
        {ok, _, {debug_info_v1, erl_abstract_code, {Forms, Compiled}}} ->
            {Located, Headers} = stt_origin:headers(Forms, Paths),
            {erlang_core(Located, Compiled ++ recorded_options(Beam)), Headers};
        {ok, Module, {debug_info_v1, elixir_erl, Data}} ->
            {erlang_core(stt_elixir:forms(Module, Data, map_get(source, Paths), Options), []), []};
        {ok, Module, {debug_info_v1, Backend, Data}} -> {backend_core(Backend, Module, Data, Options), []};
        {ok, _, no_debug_info} -> no_debug_info();
        {error, missing_chunk} -> no_debug_info();
        {error, key_missing_or_invalid} -> refuse("its debug_info is encrypted; put the key in .erlang.crypt");
        _ -> too_new()
    end.

%% Asked for it by name, beam_lib copies all the forms once more, which only an old or encrypted chunk needs.
-spec debug_info(binary()) -> {ok, module(), term()} | {error, atom()}.
debug_info(Beam) ->
    try
        {ok, {Module, [{_, Chunk}]}} = beam_lib:chunks(Beam, ["Dbgi"]),
        {ok, Module, binary_to_term(Chunk)}
    catch
        _:_ -> chunk(Beam, debug_info)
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

-spec erlang_core([tuple()], [term()]) -> cerl:c_module().
erlang_core(Forms, Compiled) ->
    Code = [Form || Form <- Forms, not is_needless(Form)],
    Options = stt_load_source:language_options(Code, Compiled) ++ stt_translate:core_options(),
    %% The forms have been compiled before, so the linter, a third of the time, is left out.
    try v3_core:module(erl_expand_records:module(Code, Options), Options) of
        {ok, Core, Warnings} -> stt_translate:with_failures(Core, Warnings)
    catch
        error:_ -> too_new()
    end.

-spec backend_core(module(), module(), term(), map()) -> cerl:c_module().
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

-spec is_needless(tuple()) -> boolean().
is_needless({attribute, _, Name, _}) ->
    lists:member(Name, [export_type, doc, moduledoc]);
is_needless(_) ->
    false.

-spec too_new() -> no_return().
too_new() ->
    refuse(["it is from a newer OTP than this one, ", erlang:system_info(otp_release),
          ", or damaged; run stt with the OTP that compiled it, or compile it again"]).

-spec no_debug_info() -> no_return().
no_debug_info() ->
    refuse("it has no debug_info; compile it with +debug_info (in rebar.config's erl_opts), and do not strip it").
