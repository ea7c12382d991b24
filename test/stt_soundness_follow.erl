%% Judges a finding in a program with marked values, by the facts of `stt_soundness_watch'.
-module(stt_soundness_follow).

-export([verdict/3]).

verdict(#{code := <<"rejected_value">>, line := Line, trace := Trace}, Modules, Facts) ->
    #{line := Last} = lists:last(Trace),
    case {stt_soundness_choices:place(Last, Modules), stt_soundness_forms:nodes_at(Line, Modules)} of
        {none, _} -> unplaced;
        %% A start or a remote call can fail for reasons that lie outside the program.
        {_, [{call, _, {remote, _, _, {atom, _, start}}, [_, _, _]} | _]} -> unjudged;
        _ when binary_part(map_get(message, hd(Trace)), 0, 7) =:= <<"{badrpc">> -> unjudged;
        %% Like every finding, it holds of code that never runs.
        {{ok, Place}, _} when not is_map_key({took, Place}, Facts), not is_map_key({rejected, Place}, Facts) -> stands;
        %% The marks in a call are its arguments', and need not be in its result.
        {{ok, Place}, [{call, _, _, _} | _]} -> rejected([], Place, Facts);
        {{ok, Place}, _} -> rejected(stt_soundness_choices:marks(Line, Modules), Place, Facts)
    end;
verdict(#{code := Code, line := Line}, Modules, Facts)
        when Code =:= <<"doomed_arm">>; Code =:= <<"doomed_result">>; Code =:= <<"callback_result">> ->
    case stt_soundness_choices:marks(Line, Modules) of
        [] -> unjudged;
        Marks -> refuted_if(lists:all(fun(Mark) -> is_map_key({survived, Mark}, Facts) end, Marks))
    end;
%% The rest claim that a place always fails. Of a call, the runs do not show whether it returned.
verdict(#{code := Code, line := Line}, Modules, Facts) ->
    IsChoice = lists:member(Code, [<<"badmatch">>, <<"case_clause">>, <<"badarg">>, <<"badmap">>]),
    case stt_soundness_choices:place(Line, Modules) of
        {ok, Line} when IsChoice -> refuted_if(is_map_key({took, Line}, Facts));
        _ -> unjudged
    end.

%% A value with no mark, such as `undefined', cannot be told from others, but something must fail there.
rejected([], Place, Facts) when is_map_key({rejected, Place}, Facts) -> stands;
rejected([], _, _) -> unwitnessed;
rejected(Marks, Place, Facts) ->
    Those = fun(Fact) -> [Mark || Mark <- Marks, is_map_key(Fact(Mark), Facts)] end,
    Taken = Those(fun(Mark) -> {took, Place, Mark} end),
    case {Those(fun(Mark) -> {rejected, Place, Mark} end) -- Taken, Taken, Those(fun(Mark) -> {built, Mark} end)} of
        {[_ | _], _, _} -> stands;
        {[], [_ | _], _} -> refuted;
        {[], [], [_ | _]} -> unwitnessed;
        {[], [], []} -> stands
    end.

refuted_if(true) -> refuted;
refuted_if(false) -> stands.
