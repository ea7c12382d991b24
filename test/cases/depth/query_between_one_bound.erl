%% A between condition inside a query tree has one bound.
%% inputs: [18]
-module(query_between_one_bound).
-export([run/1, where/1]).

run(Age) ->
    Adult = {between, age, [Age]},
%% fix:     Adult = {between, age, [Age, 120]},
    where({all, [{eq, active, true}, {any, [{eq, role, admin}, {'not', Adult}]}]}). % error[function_clause]

where({all, Cs}) -> lists:join(" AND ", [where(C) || C <- Cs]);
where({any, Cs}) -> lists:join(" OR ", [where(C) || C <- Cs]);
where({'not', C}) -> ["NOT ", where(C)];
where({eq, F, V}) -> io_lib:format("~s = ~p", [F, V]);
where({between, F, [Lo, Hi]}) -> io_lib:format("~s BETWEEN ~p AND ~p", [F, Lo, Hi]).
