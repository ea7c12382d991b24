%% A wrapper hands a format and too short a list to io_lib:format/2.
%% inputs: [true]
-module(wrapper_is_given_too_few_arguments).
-export([run/1, note/3]).

run(IsVerbose) -> note(IsVerbose, "~p of ~p", [1]). % error[bad_format]
%% fix: run(IsVerbose) -> note(IsVerbose, "~p of ~p", [1, 2]).

note(false, _, _) -> "";
note(true, Format, Args) when is_list(Args) -> io_lib:format("[~p] " ++ Format ++ "~n", [self() | Args]).
