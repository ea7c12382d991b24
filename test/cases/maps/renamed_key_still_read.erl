%% A migration renames a key, and the reader uses the old name.
%% inputs: [1]
-module(renamed_key_still_read).
-export([run/1, rename/3]).

run(Id) -> label(rename(uid, user_id, #{uid => Id, kind => login})). % error[function_clause]

rename(Old, New, Map) ->
    {Value, Rest} = maps:take(Old, Map),
    Rest#{New => Value}.

label(#{uid := Id, kind := Kind}) -> {Kind, Id}.
%% fix: label(#{user_id := Id, kind := Kind}) -> {Kind, Id}.
