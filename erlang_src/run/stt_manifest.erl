%% The modules that the last run over the same files loaded. One whose files are untouched since is not opened: its
%% unit, without the text, stands for it until an analysis asks for that.
-module(stt_manifest).

-export([open/3, units/1, save/2, stamped/3]).
-export_type([manifest/0, stamp/0]).

-record(manifest, {cache :: stt_cache:cache(), key :: term(), units :: #{file:filename() => stt_load:unit()}}).
-opaque manifest() :: #manifest{}.
%% The file as the run names it, all the paths that its loading looked at, and what the system said of them.
-opaque stamp() :: {file:filename(), Paths :: binary(), non_neg_integer()}.

-spec open([file:filename()], Options :: map(), stt_cache:cache()) -> manifest().
open(Files, Options, Cache) ->
    Run = {prim_file:get_cwd(), Files, code:get_path(),
           maps:with([implementations, builds, code_path, include_dirs, defines], Options)},
    Key = {manifest, stt_cache:digest(Cache, term_to_binary(Run))},
    Units = [Unit || stt_cache:is_on_disk(Cache), {ok, Stored} <- [stt_cache:read(Cache, Key)], Unit <- Stored],
    Stamps = stt_nif:stamps([Paths || #{stamp := {_, Paths, _}} <- Units], os:system_time(millisecond)),
    Untouched = [{File, Unit} || {#{stamp := {File, _, Old}} = Unit, New} <- lists:zip(Units, Stamps), New =:= Old],
    #manifest{cache = Cache, key = Key, units = maps:from_list(Untouched)}.

-spec units(manifest()) -> #{file:filename() => stt_load:unit()}.
units(#manifest{units = Units}) -> Units.

%% Adds the units that this run has loaded.
-spec save([stt_load:unit() | atom()], manifest()) -> ok.
save(Loaded, #manifest{cache = Cache, key = Key, units = Units}) ->
    case [{File, maps:without([text, includes], Unit)}
          || #{stamp := {File, _, _}} = Unit <- Loaded, not is_map_key(File, Units)] of
        [] -> ok;
        New -> stt_cache:write(Cache, Key, maps:values(maps:merge(Units, maps:from_list(New))))
    end.

%% What `Load' gives, with a stamp in place of the paths that it depends on.
-spec stamped(file:filename(), fun(() -> map()), stt_cache:cache()) -> map().
stamped(File, Load, Cache) ->
    Start = os:system_time(millisecond),
    Loaded = Load(),
    case {maps:take(depends_on, Loaded), stt_cache:is_on_disk(Cache)} of
        {{Others, Unit}, true} ->
            Paths = iolist_to_binary(lists:join(0, lists:map(fun stt_path:native/1, [File | lists:usort(Others)]))),
            case stt_nif:stamps([Paths], Start) of [nil] -> Unit; [Stamp] -> Unit#{stamp => {File, Paths, Stamp}} end;
        _ ->
            maps:remove(depends_on, Loaded)
    end.
