%% The module checks a saved state against its own -vsn, which excuses nothing that comes after.
%% inputs: [{[1], text}]
-module(own_version_is_no_probe).
-vsn(1).
-export([run/1]).

run({Saved, Kind}) ->
    case proplists:get_value(vsn, ?MODULE:module_info(attributes)) of
        Saved -> {_, _} = size_of(Kind);
        _ -> {error, outdated}
    end.

size_of(image) -> {640, 480};
size_of(text) -> {80, 25, chars}. % error[doomed_result]
%% fix: size_of(text) -> {80, 25}.
