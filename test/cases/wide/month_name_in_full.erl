%% A table of binaries knows only the short month names.
%% inputs: [1]
-module(month_name_in_full).
-export([run/1, month/1]).

run(Day) -> {2024, month(<<"Sept">>), Day}. % error[function_clause]
%% fix: run(Day) -> {2024, month(<<"Sep">>), Day}.

month(<<"Jan">>) -> 1; month(<<"Feb">>) -> 2; month(<<"Mar">>) -> 3; month(<<"Apr">>) -> 4;
month(<<"May">>) -> 5; month(<<"Jun">>) -> 6; month(<<"Jul">>) -> 7; month(<<"Aug">>) -> 8;
month(<<"Sep">>) -> 9; month(<<"Oct">>) -> 10; month(<<"Nov">>) -> 11; month(<<"Dec">>) -> 12.
