%% The only direct caller rejects a clause's result, but the function is handed out as a fun too.
%% inputs: [pair]
-module(doomed_fun_escapes).
-export([run/1, shaper/0]).

run(Kind) -> {_, _} = shape(Kind).

shaper() -> #{shape => fun shape/1}.

shape(pair) -> {1, 2};
shape(single) -> {1}.
