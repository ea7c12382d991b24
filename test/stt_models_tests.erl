%% The models of OTP allow no run that the BEAM does not make. `STT_SEED' and `STT_PROGRAMS' give longer runs.
-module(stt_models_tests).

-include_lib("eunit/include/eunit.hrl").

-define(PROGRAMS, "220").

no_model_rules_out_a_real_result_test_() ->
    [First, Count] = [list_to_integer(os:getenv(Name, Default))
                      || {Name, Default} <- [{"STT_SEED", "1"}, {"STT_PROGRAMS", ?PROGRAMS}]],
    {timeout, 120 + Count, fun() ->
        Programs = stt_models:check(First, Count),
        Groups = maps:groups_from_list(fun(#{subject := Subject}) -> Subject end, Programs),
        [io:format(user, "~-16s~6b programs, ~b twins reported~n", [Subject, length(Group), length(caught(Group))])
         || {Subject, Group} <- lists:sort(maps:to_list(Groups))],
        ?assertEqual([], [{Subject, Level, written(Program)}
                          || #{subject := Subject, wrong := [#{level := Level} | _]} = Program <- Programs]),
        %% In these tables, the models follow hardly any run.
        Followed = stt_models:subjects() -- [bag, keypos],
        ?assertEqual([], [Subject || Count >= list_to_integer(?PROGRAMS), Subject <- Followed -- caught(Programs)])
    end}.

caught(Programs) -> [Subject || #{subject := Subject, is_caught := true} <- Programs].

written(#{seed := Seed} = Program) ->
    Folder = filename:join(["_build", "unsound", "model" ++ integer_to_list(Seed)]),
    [stt_test_support:write(Folder, lists:concat([Name, ".erl"]), Text) || {Name, Text} <- stt_models:source(Program)],
    Folder.
