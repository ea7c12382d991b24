%% A globally named server's clause wants an integer lifetime, and the API sends an atom.
%% inputs: [k]
-module(request_fails_the_guard).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2, store/2]).

run(Key) ->
    gen_server:start({global, ttl_store}, ?MODULE, [], []),
    store(Key, 1).

store(K, V) -> gen_server:call({global, ttl_store}, {store, K, V, forever}). % error[server_request]
%% fix: store(K, V) -> gen_server:call({global, ttl_store}, {store, K, V, 3600}).

init([]) -> {ok, #{}}.
handle_call({store, K, V, Ttl}, _, S) when is_integer(Ttl) -> {reply, ok, S#{K => {V, Ttl}}}.
handle_cast(_, S) -> {noreply, S}.
