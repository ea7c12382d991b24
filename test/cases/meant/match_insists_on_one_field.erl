%% This caller's options never ask for a reference, and its match says so.
%% inputs: [#{}]
-module(match_insists_on_one_field).
-export([run/1, prepare/1]).

run(Options) ->
    {no_reference, Prepared} = prepare(Options),
    Prepared.

prepare(#{report := true} = Options) -> {make_ref(), maps:to_list(Options)};
prepare(Options) -> {no_reference, maps:to_list(Options)}.
