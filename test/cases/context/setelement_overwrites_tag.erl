%% A generic setter is given position 1, and overwrites the record's tag.
%% inputs: [5]
-module(setelement_overwrites_tag).
-export([run/1, set/3]).

-record(stats, {sent = 0, lost = 0}).

run(N) -> loss(set(1, N + 1, #stats{})). % error[function_clause]
%% fix: run(N) -> loss(set(#stats.sent, N + 1, #stats{})).

set(Pos, Value, Rec) -> setelement(Pos, Rec, Value).
loss(#stats{sent = Sent, lost = Lost}) -> Lost / Sent.
