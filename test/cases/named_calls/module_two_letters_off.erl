%% The name of the module that is called has two letters wrong.
%% inputs: [1]
-module(module_two_letters_off).
-export([run/1]).

run(N) -> module_two_letters_off__calcualter:double(N). % warning[undef]
%% fix: run(N) -> module_two_letters_off__calculator:double(N).
