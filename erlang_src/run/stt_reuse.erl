%% The answers of earlier runs. Each is stored with all that its analysis read, and holds while that is the same.
-module(stt_reuse).

-export([stored/2, modules_read/1, valid/3, store/5, with_text/2, with_texts/4]).
-export_type([stored/0, need/0]).

%% Of a module that could be read in part, the analysis gives that part: its functions and their fingerprint.
-type need() :: {module, Name :: binary(), Part :: binary() | nil} | {entry, stt_directory:entry()}.
-type key() :: binary() | [binary()] | none.
-opaque stored() :: [{Name :: binary(), [{need(), key()}], Answer :: term()}].
-type known() :: #{binary() => stt_load:unit() | none | too_large}.

-spec stored([stt_load:unit()], Run :: map()) -> stored().
stored(Checked, #{task := Task, cache := Cache}) ->
    Entries = stt_cache:read_all(Cache, [{Task, Key} || #{key := Key} <- Checked]),
    [{Name, Needs, Answer} || {#{module := Name}, {ok, {Needs, Answer}}} <- lists:zip(Checked, Entries)].

-spec modules_read(stored()) -> [binary()].
modules_read(Stored) ->
    maps:keys(maps:from_keys([Name || {_, Needs, _} <- Stored, {{module, Name, _}, _} <- Needs], [])).

%% `Known' has each of the modules read.
-spec valid(stored(), known(), Run :: map()) -> #{binary() => term()}.
valid(Stored, Known, Run) ->
    Changed = [{Name, [Need || {Need, Key} <- Needs, key(Need, Known, Run) =/= Key], Answer}
               || {Name, Needs, Answer} <- Stored],
    InPart = lists:usort([Need || {_, Needs, _} <- Changed, {module, _, <<_/binary>>} = Need <- Needs]),
    Parts = maps:groups_from_list(fun({module, Name, _}) -> Name end, fun({module, _, Part}) -> Part end, InPart),
    Intact = maps:from_keys([{module, Name, Part} || {Name, Read} <- maps:to_list(Parts),
                                                     #{Name := #{by_hand := false} = Unit} <- [Known],
                                                     #{text := Text} <- [with_text(Unit, Run)],
                                                     Part <- stt_nif:intact(Text, Read)], []),
    maps:from_list([{Name, Answer} || {Name, Needs, Answer} <- Changed,
                                      lists:all(fun(Need) -> is_map_key(Need, Intact) end, Needs)]).

%% A unit from the manifest gets its text from the cache, or else is loaded after all.
-spec with_text(stt_load:unit(), Run :: map()) -> stt_load:unit() | stt_files:skipped().
with_text(#{text := _} = Unit, _) ->
    Unit;
with_text(#{file := File} = Unit, #{cache := Cache, load := Load}) ->
    case stt_load:with_stored_texts([Unit], Cache) of
        [#{text := _} = Whole] -> Whole;
        _ -> Load(unicode:characters_to_list(File))
    end.

%% The modules that are analysed anew will mostly read what they read before, so those texts are fetched at one go.
-spec with_texts(known(), stored(), Valid :: #{binary() => term()}, Run :: map()) -> known().
with_texts(Known, Stored, Valid, #{cache := Cache}) ->
    Stale = [Entry || {Name, _, _} = Entry <- Stored, not is_map_key(Name, Valid)],
    Wanted = [Unit || #{} = Unit <- maps:values(maps:with(modules_read(Stale), Known)), not is_map_key(text, Unit)],
    Fetched = [{Name, Unit} || #{module := Name} = Unit <- stt_load:with_stored_texts(Wanted, Cache)],
    maps:merge(Known, maps:from_list(Fetched)).

-spec store(Name :: binary(), [need()], Answer :: term(), known(), Run :: map()) -> ok.
store(Name, Needs, Answer, Known, #{task := Task, cache := Cache} = Run) ->
    Keys = [{Need, key(Need, Known, Run)} || Need <- Needs],
    stt_cache:write(Cache, {Task, key({module, Name, nil}, Known, Run)}, {Keys, Answer}).

-spec key(need(), known(), Run :: map()) -> key().
key({entry, Entry}, _, #{entry_keys := Keys}) ->
    maps:get(Entry, Keys, none);
key({module, Name, _}, Known, _) ->
    case Known of #{Name := #{key := Key}} -> Key; #{} -> none end.
