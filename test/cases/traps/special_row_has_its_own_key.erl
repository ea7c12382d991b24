%% One row under a fixed key has a size of its own, and no bucket has that name.
%% inputs: ["default"]
-module(special_row_has_its_own_key).
-export([run/1, note_services/2, note/2, revision/1]).

run(Bucket) ->
    ets:new(?MODULE, [named_table]),
    note_services(1, []),
    note(Bucket, 2),
    revision(Bucket).

note_services(Revision, Services) -> ets:insert(?MODULE, {services, Revision, Services}). % warning[rejected_value]

note(Bucket, Revision) -> ets:insert(?MODULE, {Bucket, Revision}).

revision(Bucket) ->
    case ets:lookup(?MODULE, Bucket) of
        [{_, Revision}] -> Revision;
        [] -> 0
    end.
