%% The server's store request gained a time to live; the API, which finds the server by a via-tuple, still sends three elements.
%% inputs: [acme, <<"globex">>]
-module(session_cache_via_short_tuple).
-behaviour(gen_server).
-export([run/1, start_link/1, store/3, lookup/2, stop/1]).
-export([init/1, handle_call/3, handle_cast/2]).

run(Tenant) ->
    {ok, _} = start_link(Tenant),
    Same = binary_to_term(term_to_binary(Tenant)),
    ok = store(Same, <<"sid-1">>, #{user => 7}),
    Found = lookup(Same, <<"sid-1">>),
    stop(Same),
    Found.

start_link(Tenant) -> gen_server:start_link(via(Tenant), ?MODULE, [], []).
stop(Tenant) -> gen_server:stop(via(Tenant)).

store(Tenant, Id, Session) ->
    gen_server:call(via(Tenant), {store, Id, Session}). % warning[server_request]
%% fix:     gen_server:call(via(Tenant), {store, Id, Session, 3600}).

lookup(Tenant, Id) ->
    gen_server:call(via(Tenant), {lookup, Id}).

via(Tenant) -> {via, global, {?MODULE, Tenant}}.

init([]) -> {ok, #{}}.

handle_call({store, Id, Session, Ttl}, _From, Sessions) ->
    Expires = erlang:monotonic_time(second) + Ttl,
    {reply, ok, Sessions#{Id => {Session, Expires}}};
handle_call({lookup, Id}, _From, Sessions) ->
    {reply, maps:find(Id, Sessions), Sessions}.

handle_cast(flush, _Sessions) -> {noreply, #{}}.
