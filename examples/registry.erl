%% The API sends a request that the server has no clause for.
-module(registry).
-behaviour(gen_server).
-export([start_link/0, lookup/1, init/1, handle_call/3, handle_cast/2]).

start_link() -> gen_server:start_link({local, ?MODULE}, ?MODULE, [], []).
lookup(Key) -> gen_server:call(?MODULE, {lookup, Key}).

init([]) -> {ok, #{}}.
handle_call({find, Key}, _From, Names) -> {reply, maps:find(Key, Names), Names}.
handle_cast({add, Key, Pid}, Names) -> {noreply, Names#{Key => Pid}}.
