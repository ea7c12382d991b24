%% One clause ends with a log call, so gives ok where the caller wants the state.
%% inputs: [{drop, a}]
-module(command_clause_ends_in_log).
-export([run/1]).

-record(db, {rows = #{}}).

run(Command) ->
    #db{rows = Rows} = exec(Command, #db{}),
    map_size(Rows).

exec({put, K, V}, Db) -> Db#db{rows = maps:put(K, V, Db#db.rows)};
exec(clear, _) -> #db{};
exec({drop, K}, _Db) -> note(K). % error[doomed_result]
%% fix: exec({drop, K}, _Db) -> note(K), _Db.

note(K) -> put(last_dropped, K), ok.
