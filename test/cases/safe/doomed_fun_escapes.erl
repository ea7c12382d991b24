%% The only direct caller would reject a clause's result, but that clause is there for those who get the fun.
%% inputs: [pair, single]
-module(doomed_fun_escapes).
-export([run/1, shaper/0]).

run(single) -> (maps:get(shape, shaper()))(single);
run(Kind) -> {_, _} = shape(Kind).

shaper() -> #{shape => fun shape/1}.

shape(pair) -> {1, 2};
shape(single) -> {1}.
