%% A worker answers an empty chunk with a list, and the parent merges every answer as a map.
%% inputs: [[""], ["a b", ""]]
-module(wordcount_worker_result).
-export([run/1]).

run(Chunks) ->
    Parent = self(),
    [spawn_link(fun() -> Parent ! {counted, count(Chunk)} end) || Chunk <- Chunks],
    merge(length(Chunks), #{}).

count("") -> []; % possible[rejected_value]
%% fix: count("") -> #{};
count(Chunk) ->
    Bump = fun(Word, Acc) -> maps:update_with(Word, fun(N) -> N + 1 end, 1, Acc) end,
    lists:foldl(Bump, #{}, string:lexemes(Chunk, " ")).

merge(0, Total) -> Total;
merge(Waiting, Total) ->
    receive
        {counted, Part} -> merge(Waiting - 1, maps:merge_with(fun(_, A, B) -> A + B end, Total, Part))
    end.
