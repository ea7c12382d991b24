-module(t_bound_may_be_endless__pages).
-export([size/1, last/1]).
-compile({no_auto_import, [size/1]}).

size(Table) ->
    case catch ets:lookup(Table, size) of
        [{size, Bytes}] -> Bytes;
        _ -> -1
    end.

last(infinity) -> infinity; % warning[rejected_value]
last(Bytes) -> max(0, Bytes div 512 - 1).
