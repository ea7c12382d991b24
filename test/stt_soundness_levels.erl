%% What each level promises, in terms of the verdicts of `stt_soundness_check', and how a run's findings kept to it.
-module(stt_soundness_levels).

-export([is_wrong/1, tally/1, are_warnings_likely/1, format/1]).
-export_type([tally/0]).

-type tally() :: #{{Level :: atom(), Code :: binary(), stt_soundness_check:verdict()} => pos_integer()}.

-define(LEVELS, [error, warning, possible]).
-define(COLUMNS, [confirmed, stands, dead, refuted, unjudged]).

%% Whether this one finding fails the check. Below an error, a path may assume what no run does: a warning's anywhere,
%% since they are counted, and a possible crash's among related tests. No level may be wrong about its sink.
is_wrong(#{level := warning, verdict := unwitnessed}) -> false;
is_wrong(#{level := possible, verdict := unwitnessed, program := #{kind := related}}) -> false;
is_wrong(#{verdict := Verdict}) -> column(Verdict) =:= refuted.

column({unjudged, _}) -> unjudged;
column(Verdict) when Verdict =:= confirmed; Verdict =:= stands; Verdict =:= dead -> Verdict;
column(_) -> refuted.

-spec tally([map()]) -> tally().
tally(Verdicts) ->
    Key = fun(#{level := Level, code := Code, verdict := Verdict}) -> {Level, Code, Verdict} end,
    maps:map(fun(_, Group) -> length(Group) end, maps:groups_from_list(Key, Verdicts)).

%% Four in five of those that are judged must be true.
-spec are_warnings_likely(tally()) -> boolean().
are_warnings_likely(Tally) ->
    {True, Judged} = warnings(Tally),
    5 * True >= 4 * Judged.

%% Unlike an error, a warning about code that never runs is false.
warnings(Tally) ->
    [True, Dead, Refuted] = [count(Tally, warning, fun(_) -> true end, Column) || Column <- [confirmed, dead, refuted]],
    {True, True + Dead + Refuted}.

count(Tally, Level, IsCode, Column) ->
    lists:sum([Count || {{Of, Code, Verdict}, Count} <- maps:to_list(Tally),
                        Of =:= Level, IsCode(Code), column(Verdict) =:= Column]).

-spec format(tally()) -> iodata().
format(Tally) ->
    Row = fun(Name, Cells) -> [io_lib:format("~-28s", [Name]), [io_lib:format("~10w", [C]) || C <- Cells], "\n"] end,
    Counts = fun(Level, IsCode) -> [count(Tally, Level, IsCode, Column) || Column <- ?COLUMNS] end,
    Codes = fun(Level) -> lists:usort([Code || {Of, Code, _} <- maps:keys(Tally), Of =:= Level]) end,
    Unjudged = maps:groups_from_list(fun({Why, _}) -> Why end, fun({_, Count}) -> Count end,
                                     [{Why, Count} || {{_, _, {unjudged, Why}}, Count} <- maps:to_list(Tally)]),
    {True, Judged} = warnings(Tally),
    [Row("", ?COLUMNS),
     [[Row(Level, Counts(Level, fun(_) -> true end))
       | [Row(["  ", Code], Counts(Level, fun(Of) -> Of =:= Code end)) || Code <- Codes(Level)]] || Level <- ?LEVELS],
     [io_lib:format("~b not judged: ~s~n", [lists:sum(Group), Why]) || {Why, Group} <- maps:to_list(Unjudged)],
     io_lib:format("~b of ~b judged warnings are true~s~n",
                   [True, Judged, [", which is less than four in five" || not are_warnings_likely(Tally)]])].
