%% One file to the prototype language. The module is read, and never loaded.
-module(stt_load).

-export([file/3]).
-export_type([unit/0]).

-import(stt_load_file, [contents/1, refuse/1]).

%% `key' stands for all that the text was made from.
-type unit() :: #{module := binary(), file := binary(), source := binary(), attributes := [term()],
                  text := binary(), key := binary(), by_hand := boolean(),
                  servers => stt_servers:registrations()}.

-spec file(file:filename(), map(), stt_cache:cache()) -> unit() | stt_files:skipped().
file(File, Options, Cache) ->
    try
        (load(filename:extension(File), File, Options, Cache))#{file => utf8(File)}
    catch
        throw:{refused, Reason} -> stt_files:skipped(File, Reason);
        _:Why ->
            Cause = io_lib:format("stt could not read it (~0tP)", [Why, 8]),
            stt_files:skipped(File, [Cause, "; rebuild it, or report this as a bug"])
    end.

-spec load(string(), file:filename(), map(), stt_cache:cache()) -> map().
load(".stt", File, _, _) ->
    Text = contents(File),
    _ = Text =/= <<>> orelse refuse("it is empty; write a function in it, or remove it"),
    #{module => utf8(filename:basename(File, ".stt")), source => utf8(File), attributes => [], text => Text,
      key => erlang:md5([utf8(File), Text]), by_hand => true};
load(".erl", File, Options, Cache) ->
    {Forms, Features} = stt_load_source:forms(File, Options),
    Key = erlang:md5(term_to_binary({Forms, Features})),
    Translate = fun() -> unit(stt_load_source:core(Forms, Features, Options), #{source => File}, Key) end,
    case stt_load_source:transforms(Forms) of
        [] ->
            stt_cache:fetch(Cache, Key, Translate);
        _ ->
            %% What a parse transform makes of the forms is not in their hash.
            #{text := Text} = Unit = Translate(),
            Unit#{key := erlang:md5(Text)}
    end;
load(_, File, Options, Cache) ->
    Beam = stt_load_beam:whole(contents(File)),
    #{source := Source} = Paths = stt_load_beam:paths(File, Beam),
    Key = stt_cache:digest(Cache, [utf8(Source), Beam]),
    stt_cache:fetch(Cache, Key, fun() -> unit(stt_load_beam:core(Beam, Options), Paths, Key) end).

-spec unit(cerl:c_module(), stt_translate:paths(), binary()) -> map().
unit(Core, #{source := Source} = Paths, Key) ->
    {Text, Servers} = stt_translate:module(Core, Paths),
    Attributes = [cerl:concrete(Value) || {Name, Value} <- cerl:module_attrs(Core), cerl:concrete(Name) =:= stt],
    #{module => atom_to_binary(cerl:concrete(cerl:module_name(Core))), source => utf8(Source), by_hand => false,
      attributes => lists:flatten(Attributes), text => Text, key => Key, servers => Servers}.

-spec utf8(unicode:chardata()) -> binary().
utf8(Text) -> <<_/binary>> = unicode:characters_to_binary(Text).
