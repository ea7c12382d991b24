%% A request is cast, and only handle_call/3 knows it.
%% inputs: [a]
-module(cast_handled_only_as_call).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Key) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    gen_server:cast(Pid, {evict, Key}), % error[server_request]
%% fix:     gen_server:call(Pid, {evict, Key}),
    gen_server:call(Pid, size).

init([]) -> {ok, #{}}.
handle_call({evict, K}, _, S) -> {reply, ok, maps:remove(K, S)};
handle_call(size, _, S) -> {reply, map_size(S), S}.
handle_cast(flush, _) -> {noreply, #{}}.
