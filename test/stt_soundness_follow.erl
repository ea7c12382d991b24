%% Judges a finding in a program with marked values, by the facts of `stt_soundness_watch'.
-module(stt_soundness_follow).

-export([verdict/3]).

-define(OUTSIDE, "a start or a remote call fails for reasons outside the program").

-spec verdict(map(), [[erl_parse:abstract_form()]], map()) -> stt_soundness_check:verdict().
verdict(#{code := <<"rejected_value">>, level := error, line := Line} = Finding, Modules, Facts) ->
    IsUsed = is_used(Line, Modules, Facts),
    case path(Finding, Modules, Facts) of
        confirmed when IsUsed -> used;
        dead -> case must_be_exact(Finding, Modules) of true -> unwitnessed; false -> dead end;
        Verdict -> Verdict
    end;
verdict(#{code := <<"rejected_value">>} = Finding, Modules, Facts) ->
    path(Finding, Modules, Facts);
verdict(#{code := Code, line := Line}, Modules, Facts)
        when Code =:= <<"doomed_arm">>; Code =:= <<"doomed_result">>; Code =:= <<"callback_result">> ->
    Marks = stt_soundness_choices:marks(Line, Modules),
    All = fun(Fact) -> lists:all(fun(Mark) -> is_map_key({Fact, Mark}, Facts) end, Marks) end,
    case {Marks, All(survived), All(built)} of
        {[], _, _} -> {unjudged, "the arm builds no mark"};
        {_, true, _} -> refuted;
        {_, _, true} -> confirmed;
        {_, _, false} -> dead
    end;
%% The rest claim that a place always fails.
verdict(#{code := Code, line := Line}, Modules, Facts) ->
    IsChoice = lists:member(Code, [<<"badmatch">>, <<"case_clause">>, <<"badarg">>, <<"badmap">>]),
    case IsChoice andalso stt_soundness_choices:place(Line, Modules) of
        {ok, Line} when is_map_key({took, Line}, Facts) -> refuted;
        {ok, Line} when is_map_key({rejected, Line}, Facts) -> confirmed;
        {ok, Line} -> dead;
        _ -> {unjudged, "a marked program's runs do not show whether a call returned"}
    end.

path(#{line := Line, trace := Trace}, Modules, Facts) ->
    #{line := Last} = lists:last(Trace),
    case {stt_soundness_choices:place(Last, Modules), stt_soundness_forms:nodes_at(Line, Modules)} of
        {none, _} -> unplaced;
        {_, [{call, _, {remote, _, _, {atom, _, start}}, [_, _, _]} | _]} -> {unjudged, ?OUTSIDE};
        _ when binary_part(map_get(message, hd(Trace)), 0, 7) =:= <<"{badrpc">> -> {unjudged, ?OUTSIDE};
        {{ok, Place}, _} when not is_map_key({took, Place}, Facts), not is_map_key({rejected, Place}, Facts) -> dead;
        %% The marks in a call are its arguments', and need not be in its result.
        {{ok, Place}, [{call, _, _, _} | _]} -> rejected([], Place, Facts);
        {{ok, Place}, _} -> rejected(stt_soundness_choices:marks(Line, Modules), Place, Facts)
    end.

%% A value with no mark, such as `undefined', cannot be told from others, but something must fail there.
rejected([], Place, Facts) when is_map_key({rejected, Place}, Facts) -> confirmed;
rejected([], _, _) -> unwitnessed;
rejected(Marks, Place, Facts) ->
    Those = fun(Fact) -> [Mark || Mark <- Marks, is_map_key(Fact(Mark), Facts)] end,
    Taken = Those(fun(Mark) -> {took, Place, Mark} end),
    case {Those(fun(Mark) -> {rejected, Place, Mark} end) -- Taken, Taken, Those(fun(Mark) -> {built, Mark} end)} of
        {[_ | _], _, _} -> confirmed;
        {[], [_ | _], _} -> refuted;
        {[], [], [_ | _]} -> unwitnessed;
        {[], [], []} -> dead
    end.

%% The source may stand for any of the values nested in it, so each of its marks must have been looked at from close by.
is_used(Line, Modules, Facts) ->
    Marks = [Mark || [Node | _] <- [stt_soundness_forms:nodes_at(Line, Modules)], element(1, Node) =/= call,
                     Mark <- stt_soundness_choices:marks(Line, Modules)],
    Marks =/= [] andalso lists:all(fun(Mark) -> is_map_key({used, Mark}, Facts) end, Marks).

%% A finding does not say which facts made it an error. The result of an export is not closed, so unless it is misspelt,
%% an exact path is all that is left.
must_be_exact(#{line := Line, trace := [#{message := Source} | _]}, Modules) ->
    Results = [Result || Forms <- Modules, {attribute, _, export, Exports} <- Forms,
                         {function, _, Name, Arity, Clauses} <- Forms, lists:member({Name, Arity}, Exports),
                         Result <- lists:flatmap(fun results/1, Clauses)],
    lists:keymember({Line, 1}, 2, Results) andalso string:find(Source, "did you mean") =:= nomatch.

results({clause, _, _, _, Body}) -> results(lists:last(Body));
results({'case', _, _, Clauses}) -> lists:flatmap(fun results/1, Clauses);
results(Node) -> [Node].
