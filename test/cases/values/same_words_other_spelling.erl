%% The producer says `notfound', which one caller takes, and the other has a clause for `not_found'.
%% inputs: [k]
-module(same_words_other_spelling).
-export([run/1, has/2]).

run(Key) ->
    case fetch(Key, persistent_term:get(?MODULE, #{})) of
        {ok, Value} -> Value;
        {error, not_found} -> none
%% fix:         {error, notfound} -> none
    end.

has(Key, Map) -> case fetch(Key, Map) of {error, notfound} -> false; _ -> true end.

fetch(Key, Map) when is_map_key(Key, Map) -> {ok, map_get(Key, Map)};
fetch(_, _) -> {error, notfound}. % warning[rejected_value]
