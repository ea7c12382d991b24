-module(flag_lookup_forgets_list__store).
-export([open/0, enable/2, enabled/2]).

open() -> ets:new(?MODULE, [set, protected, named_table]).

enable(Flag, Percent) -> ets:insert(?MODULE, {Flag, Percent}).

enabled(Flag, User) ->
    case ets:lookup(?MODULE, Flag) of % error[rejected_value]
        {_, Percent} -> erlang:phash2(User, 100) < Percent;
%% fix:         [{_, Percent}] -> erlang:phash2(User, 100) < Percent;
        [] -> false
    end.
