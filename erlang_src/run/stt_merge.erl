%% The findings of all modules as one list.
-module(stt_merge).

-export([by_place/2, by_callee/2]).
-export_type([blames/0]).

%% Fewer findings than this are as likely to be slips of their own.
-define(MANY, 5).

%% For the findings that rest on what a function of another module does: that function.
-type blames() :: #{{Module :: binary(), Line :: non_neg_integer(), Column :: non_neg_integer()} => callee()}.
-type callee() :: {Module :: binary(), Name :: binary()}.

%% Sorted, with one finding a place, and none in a module that is not checked. The analyses of several modules may
%% come to one place; the one of its own module is preferred.
-spec by_place([{Finder :: binary(), stt:finding()}], Checked :: #{binary() => term()}) -> [stt:finding()].
by_place(Found, Checked) ->
    Ranked = [{{File, Line, Column, Module}, Finder =/= Module, maps:filter(fun(_, Value) -> Value =/= nil end, Finding)}
              || {Finder, #{file := File, line := Line, column := Column, module := Module} = Finding} <- Found,
                 Finder =:= Module orelse is_map_key(Module, Checked)],
    [Finding || {_, _, Finding} <- lists:ukeysort(1, lists:sort(Ranked))].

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
    Text = [Message, ", and ", integer_to_list(length(Others)), " more places fail because of ", Name,
            "; if its module is replaced at run time, give --unknown-mod ", Module],
    Places = [(maps:with([file, line, column], Other))#{message => <<"this is one of the other places">>}
              || Other <- lists:sublist(Others, ?MANY - 1)],
    Finding#{message := iolist_to_binary(Text), trace := Trace ++ Places}.
