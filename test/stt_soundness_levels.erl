%% What each level promises, in terms of the verdicts of `stt_soundness_check', and how a run's findings kept to it.
-module(stt_soundness_levels).

-export([is_wrong/1, tally/1, are_warnings_likely/1, format/1]).
-export_type([tally/0]).

-type entry() :: {Program :: free | marked | related, Level :: atom(), Code :: binary(), stt_soundness_check:verdict()}.
-type tally() :: #{entry() => pos_integer()}.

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

-spec tally([entry()]) -> tally().
tally(Entries) -> maps:map(fun(_, Group) -> length(Group) end, maps:groups_from_list(fun(Entry) -> Entry end, Entries)).

%% Four in five of those that are judged must be true.
-spec are_warnings_likely(tally()) -> boolean().
are_warnings_likely(Tally) ->
    {True, Judged} = warnings(Tally),
    5 * True >= 4 * Judged.

%% Unlike an error, a warning about code that never runs is false.
warnings(Tally) ->
    [True, _, Dead, Refuted, _] = counts(maps:filter(fun({_, Level, _, _}, _) -> Level =:= warning end, Tally)),
    {True, True + Dead + Refuted}.

counts(Tally) ->
    [lists:sum([Count || {{_, _, _, Verdict}, Count} <- maps:to_list(Tally), column(Verdict) =:= Column])
     || Column <- ?COLUMNS].

-spec format(tally()) -> iodata().
format(Tally) ->
    Row = fun(Name, Cells) -> [io_lib:format("~-28s", [Name]), [io_lib:format("~10w", [C]) || C <- Cells], "\n"] end,
    Name = fun({Kind, _, <<"rejected_value">> = Code, _}) -> [Code, ", ", atom_to_list(Kind)];
              ({_, _, Code, _}) -> [Code]
           end,
    Levels = split(fun({_, Level, _, _}) -> Level end, Tally),
    {True, Judged} = warnings(Tally),
    [Row("", ?COLUMNS),
     [[Row(Level, counts(Part)) | [Row(["  ", Code], counts(Its)) || {Code, Its} <- split(Name, Part)]]
      || Level <- ?LEVELS, {Of, Part} <- Levels, Of =:= Level],
     [io_lib:format("~b not judged: ~s~n", [lists:sum(maps:values(Part)), Why])
      || {{unjudged, Why}, Part} <- split(fun({_, _, _, Verdict}) -> Verdict end, Tally)],
     io_lib:format("~b of ~b judged warnings are true~s~n",
                   [True, Judged, [", which is less than four in five" || not are_warnings_likely(Tally)]])].

split(Key, Tally) ->
    Groups = maps:groups_from_list(Key, maps:keys(Tally)),
    [{Shared, maps:with(Entries, Tally)} || {Shared, Entries} <- lists:sort(maps:to_list(Groups))].
