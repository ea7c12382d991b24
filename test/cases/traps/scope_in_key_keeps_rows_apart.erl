%% A row that marks a watched process has a scope in its key, where the other rows have their owner.
%% inputs: [{job, local}]
-module(scope_in_key_keeps_rows_apart).
-export([run/1, watch/2, drop/2]).

run({Name, Scope}) ->
    ets:new(?MODULE, [named_table]),
    watch(self(), Scope),
    drop(Name, self()).

watch(Owner, Scope) when Scope == local; Scope == global -> ets:insert(?MODULE, {{Owner, Scope}}).

drop(Name, Owner) ->
    case ets:lookup(?MODULE, key(Name, Owner)) of
        [{_, _Value}] -> dropped;
        [] -> absent
    end.

key({shared, Name}, _) -> {Name, nobody};
key(Name, Owner) -> {Name, Owner}.
