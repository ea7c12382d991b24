%% One of sixteen rows of a table has a field too few, and all are mapped.
%% inputs: [add]
-module(one_row_of_table_short).
-export([run/1]).

run(Name) -> lists:keyfind(Name, 1, lists:map(fun({N, Code, Size}) -> {N, Code + Size} end, table())). % error[function_clause]

table() ->
    [{nop, 0, 1}, {add, 1, 3}, {sub, 2, 3}, {mul, 3, 3}, {dvd, 4, 3}, {jmp, 5, 2}, {jz, 6, 2}, {jnz, 7, 2},
     {ld, 8, 3}, {st, 9, 3}, {psh, 10, 2}, {pop, 11, 2}, {cal, 12, 2}, {ret, 13}, {int, 14, 2}, {hlt, 15, 1}].
%% fix:      {ld, 8, 3}, {st, 9, 3}, {psh, 10, 2}, {pop, 11, 2}, {cal, 12, 2}, {ret, 13, 1}, {int, 14, 2}, {hlt, 15, 1}].
