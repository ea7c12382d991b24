%% A column index is past the end of the row.
%% inputs: [<<"ann">>]
-module(column_past_row_end).
-export([run/1, column/2]).

-define(COL_EMAIL, 4).
%% fix: -define(COL_EMAIL, 3).

run(Name) -> column(?COL_EMAIL, row(Name)). % error[badarg]

row(Name) -> {erlang:unique_integer(), Name, <<Name/binary, "@example.org">>}.
column(N, Row) -> element(N, Row).
