%% One of a wide record's counters has no default.
%% inputs: [1]
-module(one_of_many_fields_unset).
-export([run/1]).

-record(io, {reads = 0, writes = 0, opens = 0, closes = 0, seeks = 0, syncs = 0, stats = 0, links = 0,
             renames = 0, mkdirs = 0, rmdirs = 0, chmods = 0, chowns = 0, locks, unlocks = 0, errors = 0}).
%% fix:              renames = 0, mkdirs = 0, rmdirs = 0, chmods = 0, chowns = 0, locks = 0, unlocks = 0, errors = 0}).

run(N) -> total(#io{reads = N}). % error[badarith]

total(Io) -> lists:sum(tl(tuple_to_list(Io))).
