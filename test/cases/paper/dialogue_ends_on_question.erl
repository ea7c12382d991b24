%% Every dialogue ends on a question, and the checker wants each one answered.
%% inputs: [[], [1, 2]]
-module(dialogue_ends_on_question).
-export([run/1, dialogue/1]).

run(Topics) -> answered(dialogue(Topics)). % error[function_clause]

dialogue([]) -> {ask, bye, stop};
%% fix: dialogue([]) -> {ask, bye, {answer, stop}};
dialogue([T | Ts]) -> {ask, T, {answer, dialogue(Ts)}}.

answered(stop) -> true;
answered({ask, _, {answer, Rest}}) -> answered(Rest). % error[function_clause]
