%% lists:keytake/3 gives a tagged triple or false, and the case has neither.
%% inputs: [[{id, 1}]]
-module(keytake_result_as_pair).
-export([run/1]).

run(Props) ->
    case lists:keytake(id, 1, Props) of % error[case_clause]
        {{id, Id}, Rest} -> {Id, Rest};
%% fix:         {value, {id, Id}, Rest} -> {Id, Rest};
        error -> {none, Props}
%% fix:         false -> {none, Props}
    end.
