%% One file to the prototype language. The module is read, and never loaded.
-module(stt_load).

-export([file/3]).
-export_type([unit/0]).

%% `key' stands for all that the text was made from, and `code' for the module whichever kind of file held it.
-type unit() :: #{module := binary(), file := binary(), source := binary(), attributes := [term()],
                  text := binary(), key := binary(), code := binary(), by_hand := boolean()}.

-spec file(file:filename(), map(), stt_cache:cache()) -> unit() | stt_files:skipped().
file(File, Options, Cache) ->
    try
        (load(filename:extension(File), File, Options, Cache))#{file => utf8(File)}
    catch
        throw:{?MODULE, Reason} -> stt_files:skipped(File, Reason);
        _:Why -> stt_files:skipped(File, io_lib:format("stt could not read it (~0tP); rebuild it, or report this as a bug", [Why, 8]))
    end.

-spec load(string(), file:filename(), map(), stt_cache:cache()) -> map().
load(".stt", File, _, _) ->
    Text = contents(File),
    #{module => utf8(filename:basename(File, ".stt")), source => utf8(File), attributes => [], text => Text,
      key => erlang:md5([utf8(File), Text]), code => erlang:md5(Text), by_hand => true};
load(".erl", File, Options, Cache) ->
    Includes = [filename:dirname(File), "." | maps:get(include_dirs, Options, [])]
        ++ [filename:join([filename:dirname(File), "..", "include"])],
    Enabled = [{features, [maybe_expr]} || binary:match(contents(File), <<"maybe_expr">>) =/= nomatch],
    Forms = case epp:parse_file(File, [{includes, Includes}, {macros, maps:get(defines, Options, [])}, {location, {1, 1}} | Enabled]) of
                {ok, Parsed} -> Parsed;
                {error, Why} -> fail(file:format_error(Why))
            end,
    Key = erlang:md5(term_to_binary(Forms)),
    Translate = fun() -> unit(compiled(compile:noenv_forms(Forms, stt_translate:core_options())), File, Key) end,
    %% What a parse transform makes of the forms is not in their hash.
    case [Name || {parse_transform, Name} <- directives(Forms)] of
        [] -> stt_cache:fetch(Cache, Key, Translate);
        _ -> #{text := Text} = Unit = Translate(), Unit#{key := erlang:md5(Text)}
    end;
load(_, File, Options, Cache) ->
    Beam = contents(File),
    Source = source(File, Beam),
    Key = erlang:md5([utf8(Source), Beam]),
    stt_cache:fetch(Cache, Key, fun() -> unit(beam_core(Beam, Options), Source, Key) end).

-spec contents(file:filename()) -> binary().
contents(File) ->
    case prim_file:read_file(File) of
        {ok, Binary} -> Binary;
        {error, Why} -> fail([file:format_error(Why), "; check the path and its permissions"])
    end.

%% Where the beam was compiled from, unless a file of that name has moved along with the beam.
-spec source(file:filename(), binary()) -> file:filename().
source(File, Beam) ->
    Default = filename:basename(File, ".beam") ++ ".erl",
    Compiled = case beam_lib:chunks(Beam, [compile_info]) of
                   {ok, {_, [{_, Info}]}} -> unicode:characters_to_list(proplists:get_value(source, Info, Default));
                   _ -> Default
               end,
    Folder = filename:dirname(filename:absname(File)),
    Moved = [filename:join(Near, filename:basename(Compiled)) || Near <- [filename:join(filename:dirname(Folder), "src"), Folder]],
    hd([Path || Path <- [Compiled | Moved], filelib:is_regular(Path, prim_file)] ++ [Compiled]).

-spec beam_core(binary(), map()) -> cerl:c_module().
beam_core(<<"FOR1", Size:32, Chunks/binary>>, _) when byte_size(Chunks) < Size ->
    %% Cut between two chunks, it would pass for a beam without debug_info.
    fail("it is cut short; compile it again");
beam_core(Beam, Options) ->
    case beam_lib:chunks(Beam, [debug_info]) of
        {ok, {Module, [{_, {debug_info_v1, Backend, Data}}]}} -> backend_core(Backend, Module, Data, Options);
        {ok, _} -> no_debug_info();
        {error, _, {missing_chunk, _, _}} when binary_part(Beam, 0, 4) =/= <<"FOR1">>;
                                               binary_part(Beam, 4, 4) =:= <<(byte_size(Beam) - 8):32>> ->
            no_debug_info();
        {error, _, {key_missing_or_invalid, _, _}} -> fail("its debug_info is encrypted; put the key in .erlang.crypt");
        {error, _, _} -> fail("it is empty, cut short, not a beam, or from a newer OTP; compile it again with this OTP")
    end.

-spec backend_core(module(), module(), term(), map()) -> cerl:c_module().
backend_core(erl_abstract_code, _, {none, _}, _) ->
    no_debug_info();
backend_core(erl_abstract_code, _, {Forms, Compiled}, _) ->
    Code = [Form || Form <- Forms, not is_type_attribute(Form)],
    Options = stt_translate:core_options() ++ [export_all || lists:member(export_all, Compiled ++ directives(Code))],
    %% The forms have been compiled before, so the linter, a third of the time, is left out.
    try v3_core:module(erl_expand_records:module(Code, Options), Options) of
        {ok, Core, _} -> Core
    catch
        error:_ -> fail("its code is not understood by this OTP; run stt with the OTP that compiled it")
    end;
backend_core(Backend, Module, Data, Options) ->
    _ = code:which(Backend) =:= non_existing andalso code:add_pathsz(maps:get(code_path, Options, [])),
    case code:ensure_loaded(Backend) of
        {module, _} ->
            case Backend:debug_info(core_v1, Module, Data, stt_translate:core_options()) of
                {ok, Core} -> Core;
                {error, _} -> no_debug_info()
            end;
        _ -> fail(io_lib:format("its debug_info needs the module ~tw; give that compiler's ebin with -pa", [Backend]))
    end.

-spec is_type_attribute(tuple()) -> boolean().
is_type_attribute({attribute, _, Name, _}) -> lists:member(Name, [spec, type, opaque, nominal, export_type, doc, moduledoc]);
is_type_attribute(_) -> false.

-spec directives([tuple()]) -> [term()].
directives(Forms) -> lists:flatten([Options || {attribute, _, compile, Options} <- Forms]).

-spec compiled(term()) -> cerl:c_module().
compiled({ok, _, Core}) ->
    Core;
compiled({error, [{File, [{Location, Module, Why} | _]} | _], _}) ->
    Line = [[$:, integer_to_list(erl_anno:line(erl_anno:new(Location)))] || Location =/= none],
    fail([File, Line, ": ", Module:format_error(Why), "; correct it, or give what erlc needs with -I, -D or -pa"]).

-spec unit(cerl:c_module(), file:filename(), binary()) -> map().
unit(Core, Source, Key) ->
    Text = stt_translate:module(Core, #{source => Source}),
    Attributes = [cerl:concrete(Value) || {Name, Value} <- cerl:module_attrs(Core), cerl:concrete(Name) =:= stt],
    #{module => atom_to_binary(cerl:concrete(cerl:module_name(Core))), source => utf8(Source), by_hand => false,
      attributes => lists:flatten(Attributes), text => Text, key => Key,
      code => erlang:md5(tl(binary:split(Text, <<"\nfn ">>)))}.

-spec no_debug_info() -> no_return().
no_debug_info() -> fail("it has no debug_info; compile it with +debug_info (in rebar.config's erl_opts), and do not strip it").

-spec fail(unicode:chardata()) -> no_return().
fail(Reason) -> throw({?MODULE, Reason}).

-spec utf8(unicode:chardata()) -> binary().
utf8(Text) -> <<_/binary>> = unicode:characters_to_binary(Text).
