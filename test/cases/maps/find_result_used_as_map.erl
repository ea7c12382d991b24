%% The result of maps:find/2 is updated as if it were the value.
%% inputs: [#{db => #{host => h}}]
-module(find_result_used_as_map).
-export([run/1]).

run(Config) ->
    Db = section(db, Config),
    Db#{pool => 5}. % error[badmap]

section(Name, Config) -> maps:find(Name, Config).
%% fix: section(Name, Config) -> maps:get(Name, Config).
