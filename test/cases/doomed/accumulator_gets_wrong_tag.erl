%% One clause puts a misspelt tag in the accumulator, which is reversed before it is used.
%% inputs: [[{del, a}], [{set, a, 1}, {del, b}]]
-module(accumulator_gets_wrong_tag).
-export([run/1]).

run(Commands) -> apply_all(parse(Commands, []), #{}).

parse([{set, K, V} | T], Acc) -> parse(T, [{put, K, V} | Acc]);
parse([{del, K} | T], Acc) -> parse(T, [{remvoe, K} | Acc]); % error[doomed_result]
%% fix: parse([{del, K} | T], Acc) -> parse(T, [{remove, K} | Acc]);
parse([], Acc) -> lists:reverse(Acc).

apply_all([{put, K, V} | T], Map) -> apply_all(T, Map#{K => V});
apply_all([{remove, K} | T], Map) -> apply_all(T, maps:remove(K, Map));
apply_all([], Map) -> Map.
