%% One file to the prototype language. The module is read, and never loaded.
-module(stt_load).

-export([file/3, with_stored_texts/2]).
-export_type([unit/0]).

-import(stt_load_file, [contents/1, contents/2, refuse/1]).

%% `key' stands for all that the text was made from. `outdated_by' names a source that is newer than the beam.
%% `depends_on' has the other paths that decide the unit, whether or not they exist, if nothing but files does.
%% A unit from the manifest has no text, but only its size. The option `revise' may change a source's forms, and
%% what it notes beside them is the `revision'.
-type unit() :: #{module := binary(), file := binary(), source := binary(), attributes := [term()],
                  text => binary(), size := non_neg_integer(), key := binary(), by_hand := boolean(),
                  outdated_by => binary(), includes => [file:filename()], facts => stt_translate_facts:facts(),
                  depends_on => [file:filename()], stamp => stt_manifest:stamp(), revision => term()}.

-spec file(file:filename(), map(), stt_cache:cache()) -> unit() | stt_files:skipped().
file(File, Options, Cache) -> stt_manifest:stamped(File, fun() -> load(File, Options, Cache) end, Cache).

%% A unit whose entry has left the cache stays as it is.
-spec with_stored_texts([unit()], stt_cache:cache()) -> [unit()].
with_stored_texts(Units, Cache) ->
    Add = fun(Unit, {ok, {#{text := Text}, _}}) -> Unit#{text => Text}; (Unit, error) -> Unit end,
    lists:zipwith(Add, Units, stt_cache:read_all(Cache, [Key || #{key := Key} <- Units])).

-spec load(file:filename(), map(), stt_cache:cache()) -> unit() | stt_files:skipped().
load(File, Options, Cache) ->
    case filename:extension(File) of
        ".stt" -> attempt(File, fun() -> by_hand(File, Options) end);
        ".beam" -> attempt(File, fun() -> beam(File, Options, Cache) end);
        _ -> source_or_beam(File, stt_builds:of_file(File, Options), Options, Cache)
    end.

-spec attempt(file:filename(), fun(() -> map())) -> unit() | stt_files:skipped().
attempt(File, Load) ->
    try
        #{text := Text} = Unit = Load(),
        Unit#{file => utf8(File), size => byte_size(Text)}
    catch
        throw:{refused, Reason} -> stt_files:skipped(File, Reason);
        _:Why ->
            Cause = io_lib:format("stt could not read it (~0tP)", [Why, 8]),
            stt_files:skipped(File, [Cause, "; rebuild it, or report this as a bug"])
    end.

%% A beam stands in for its source only if it is up to date: when nothing else tells how the source is compiled, or
%% when it cannot be compiled here.
-spec source_or_beam(file:filename(), stt_builds:build(), map(), stt_cache:cache()) -> unit() | stt_files:skipped().
source_or_beam(File, #{known_from := Known} = Build, Options, Cache) ->
    {Beams, Places} = {stt_builds:beams(File, Build), stt_builds:inputs(File, Build)},
    Read = fun(_, #{text := _} = Unit) ->
                  Unit;
              (ErlOpts, _) ->
                  attempt(File, fun() -> source(File, Build#{erl_opts := ErlOpts}, Options, Cache) end)
           end,
    FromSource = fun() -> lists:foldl(Read, none, stt_builds:erl_opts(File, Build)) end,
    FromBeam = fun() ->
        [Unit || maps:get(defines, Options, []) =:= [], stt_load_file:unsaved(File, Options) =:= error,
                 [Beam | _] <- [Beams], stt_path:modified(Beam) > stt_path:modified(File),
                 #{text := _} = Unit <- [load(Beam, Options, Cache)], not is_map_key(outdated_by, Unit)]
    end,
    case [Unit || Known =:= beams, Unit <- FromBeam()] of
        [Unit] ->
            also_depending_on(Places, Unit);
        [] ->
            case FromSource() of
                #{text := _} = Unit -> also_depending_on(Places, Unit);
                Skipped -> hd([maps:remove(depends_on, Unit) || Known =/= beams, Unit <- FromBeam()] ++ [Skipped])
            end
    end.

-spec also_depending_on([file:filename()], unit()) -> unit().
also_depending_on(More, #{depends_on := Paths} = Unit) -> Unit#{depends_on := More ++ Paths};
also_depending_on(_, Unit) -> Unit.

-spec by_hand(file:filename(), map()) -> map().
by_hand(File, Options) ->
    Text = contents(File, Options),
    _ = Text =/= <<>> orelse refuse("it is empty; write a function in it, or remove it"),
    #{module => utf8(filename:basename(File, ".stt")), source => utf8(File), attributes => [], text => Text,
      key => erlang:md5([utf8(File), Text]), by_hand => true}.

-spec source(file:filename(), stt_builds:build(), map(), stt_cache:cache()) -> map().
source(File, Build, Options, Cache) ->
    {Written, CompileOptions, Inputs} = stt_load_source:forms(File, Build, Options),
    {Forms, Revision} = case Options of
                            #{revise := Revise} ->
                                {Revised, Note} = Revise(Written, CompileOptions),
                                {Revised, #{revision => Note}};
                            #{} ->
                                {Written, #{}}
                        end,
    Key = erlang:md5(term_to_binary({Forms, CompileOptions})),
    Paths = #{source => stt_preprocess:source(File)},
    {Unit, Headers} = stt_cache:fetch(Cache, Key, fun() ->
        {unit(stt_load_source:core(Forms, CompileOptions), Paths, Key), stt_preprocess:files(Forms)}
    end),
    case stt_cache:is_on_disk(Cache) andalso Inputs() of
        [_ | _] = Others -> maps:merge(Unit, Revision#{includes => Headers, depends_on => Others});
        _ -> maps:merge(Unit, Revision#{includes => Headers})
    end.

-spec beam(file:filename(), map(), stt_cache:cache()) -> map().
beam(File, Options, Cache) ->
    Beam = stt_load_beam:whole(contents(File)),
    {#{source := Source} = Paths, Tried} = stt_load_beam:paths(File, Beam),
    Key = stt_cache:digest(Cache, [utf8(Source), stt_elixir:key(File, Source, Options), Beam]),
    {Unit, Headers} = stt_cache:fetch(Cache, Key, fun() ->
        {Core, Included} = stt_load_beam:core(Beam, Paths, Options),
        {unit(Core, Paths, Key), Included}
    end),
    Dated = case stt_load_beam:newer(File, [Source | Headers]) of
                [] -> Unit;
                [Newer | _] -> Unit#{outdated_by => utf8(Newer)}
            end,
    Dated#{depends_on => [Source | Headers ++ Tried]}.

-spec unit(cerl:c_module(), stt_translate:paths(), binary()) -> map().
unit(Core, #{source := Source} = Paths, Key) ->
    {Text, Facts} = stt_translate:module(Core, Paths),
    Attributes = [cerl:concrete(Value) || {Name, Value} <- cerl:module_attrs(Core), cerl:concrete(Name) =:= stt],
    #{module => atom_to_binary(cerl:concrete(cerl:module_name(Core))), source => utf8(Source), by_hand => false,
      attributes => lists:flatten(Attributes), text => Text, key => Key, facts => Facts}.

-spec utf8(unicode:chardata()) -> binary().
utf8(Text) -> <<_/binary>> = unicode:characters_to_binary(Text).
