%% Each placeholder is replaced before it is read: by a fun that a library calls, by a child, or in bulk.
%% inputs: [a]
-module(store_overwritten_out_of_sight).
-export([run/1]).

run(_) -> {by_library(), by_child(), in_bulk()}.

by_library() ->
    put(limit, "unset"),
    timer:tc(fun() -> put(limit, 1) end),
    get(limit) + 1.

by_child() ->
    Table = ets:new(limits, [public]),
    ets:insert(Table, {limit, "unset"}),
    {_, Monitor} = spawn_monitor(fun() -> ets:insert(Table, {limit, 1}) end),
    receive {'DOWN', Monitor, _, _, _} -> ok end,
    [{_, Limit}] = ets:lookup(Table, limit),
    Limit + 1.

in_bulk() ->
    application:set_env(?MODULE, limit, "unset"),
    application:set_env([{?MODULE, [{limit, 1}]}]),
    {ok, Limit} = application:get_env(?MODULE, limit),
    Limit + 1.
