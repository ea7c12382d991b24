%% An option picks the result's form, and the caller reads the other form.
%% inputs: [bob]
-module(return_option_changes_shape).
-export([run/1, select/2]).

run(User) ->
    Row = select(User, #{as => proplist}),
%% fix:     Row = select(User, #{as => map}),
    maps:get(name, Row). % error[badmap]

select(User, Opts) ->
    Pairs = [{name, User}, {active, true}],
    case maps:get(as, Opts, map) of
        map -> maps:from_list(Pairs);
        proplist -> Pairs
    end.
