%% The last flag of a command line has no value.
%% inputs: ["in.txt"]
-module(argv_flag_without_value).
-export([run/1]).

run(File) -> args(["-v", "-i", File, "-o"], #{}). % error[function_clause]
%% fix: run(File) -> args(["-v", "-i", File, "-o", "out"], #{}).

args([], Acc) -> Acc;
args(["-v" | T], Acc) -> args(T, Acc#{verbose => true});
args(["-i", F | T], Acc) -> args(T, Acc#{input => F});
args(["-o", F | T], Acc) -> args(T, Acc#{output => F}).
