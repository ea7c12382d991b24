%% The findings of all modules as one list.
-module(stt_merge).

-export([by_place/1, by_callee/2]).
-export_type([blames/0]).

%% Fewer findings than this are as likely to be slips of their own.
-define(MANY, 5).

%% For the findings that rest on what a function of another module does: that function.
-type blames() :: #{{Module :: binary(), Line :: non_neg_integer(), Column :: non_neg_integer()} => callee()}.
-type callee() :: {Module :: binary(), Name :: binary()}.

%% One finding a place, and none in a module that is not checked. The analyses of several modules may come to one
%% place: the highest level is kept, and then that of its own module. The possible ones go from likeliest to least likely.
-spec by_place(Answers :: #{binary() => term()}) -> {Errors :: Findings, Warnings :: Findings, Possible :: Findings}
    when Findings :: [stt:finding()].
by_place(Answers) ->
    Ranked = [{{File, Line, Column, Module}, Rank, Finder =/= Module, maps:filter(fun(_, Value) -> Value =/= nil end, Finding)}
              || {Finder, {report, Report}} <- maps:to_list(Answers),
                 {Rank, #{file := File, line := Line, column := Column, module := Module} = Finding} <- ranked(Report),
                 Finder =:= Module orelse is_map_key(Module, Answers)],
    Kept = lists:keysort(2, lists:ukeysort(1, lists:sort(Ranked))),
    [Errors, Warnings, Possible] = [[Finding || {_, {Own, _}, _, Finding} <- Kept, Own =:= Level] || Level <- [1, 2, 3]],
    {Errors, Warnings, Possible}.

-spec ranked(map()) -> [{{Level :: 1..3, Rank :: non_neg_integer()}, stt:finding()}].
ranked(#{findings := Errors, warnings := Warnings, possible := Possible, ranks := Ranks}) ->
    [{{1, 0}, Error} || Error <- Errors] ++ [{{2, 0}, Warning} || Warning <- Warnings]
        ++ [{{3, Rank}, Finding} || {Rank, Finding} <- lists:zip(Ranks, Possible)].

%% Many findings that rest on one callee become the first of them. Such a callee is often a placeholder.
-spec by_callee([stt:finding()], blames()) -> [stt:finding()].
by_callee(Findings, Blames) ->
    Callee = fun(#{tool := <<"stt">>, module := Module, line := Line, column := Column}) ->
                     maps:get({Module, Line, Column}, Blames, none);
                (_) -> none
             end,
    Groups = maps:remove(none, maps:groups_from_list(Callee, Findings)),
    Fold = fun(Finding) ->
        case maps:get(Callee(Finding), Groups, []) of
            Group when length(Group) < ?MANY -> [Finding];
            [Finding | Others] -> [stand_for(Finding, Others, Callee(Finding))];
            _ -> []
        end
    end,
    lists:flatmap(Fold, Findings).

-spec stand_for(stt:finding(), [stt:finding()], callee()) -> stt:finding().
stand_for(#{message := Message, trace := Trace} = Finding, Others, {Module, Name}) ->
    Text = [Message, ", and ", integer_to_list(length(Others)), " more places fail because of ", Name],
    Help = <<"if ", Module/binary, " is replaced at run time, give --unknown-mod ", Module/binary>>,
    Places = [(maps:with([file, line, column], Other))#{message => <<"this fails because of ", Name/binary, " too">>}
              || Other <- lists:sublist(Others, ?MANY - 1)],
    %% The cause stays the last step.
    maps:merge(#{help => Help}, Finding#{message := iolist_to_binary(Text), trace := Places ++ Trace}).
