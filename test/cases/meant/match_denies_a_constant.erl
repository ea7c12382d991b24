%% A step that must abort does so by a match that can never hold.
%% inputs: [commit]
-module(match_denies_a_constant).
-export([run/1]).

run(commit) -> done;
run(abort) -> false = is_process_alive(self()).
