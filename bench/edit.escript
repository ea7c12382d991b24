#!/usr/bin/env escript
%% Usage: edit.escript BEAM FUNCTION. Adds a line to the function, which moves all the code after it down by one.
-mode(compile).

main([File, Function]) ->
    {ok, {_, [{_, {_, Forms}}]}} = beam_lib:chunks(File, [abstract_code]),
    Name = list_to_atom(Function),
    {Before, [{function, Anno, Name, Arity, [{clause, At, Patterns, Guard, Body} | Clauses]} | After]} =
        lists:splitwith(fun({function, _, Own, _, _}) -> Own =/= Name; (_) -> true end, Forms),
    Added = {call, At, {remote, At, {atom, At, erlang}, {atom, At, put}}, [{atom, At, edited}, {atom, At, true}]},
    Edited = {function, Anno, Name, Arity, [{clause, At, Patterns, Guard, [Added | Body]} | Clauses]},
    Lower = fun(Place) -> erl_anno:set_line(erl_anno:line(Place) + 1, Place) end,
    Moved = [case Form of {function, _, _, _, _} -> erl_parse:map_anno(Lower, Form); _ -> Form end || Form <- After],
    %% The beam goes on naming its source, so that only its code differs.
    {ok, {_, [{_, Info}]}} = beam_lib:chunks(File, [compile_info]),
    Source = [Option || {source, _} = Option <- Info],
    {ok, _, Beam} = compile:forms(Before ++ [Edited | Moved], [debug_info, return_errors | Source]),
    ok = file:write_file(File, Beam).
