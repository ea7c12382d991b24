%% start_monitor passes a map without a key that init/1 matches.
%% inputs: [db]
-module(monitored_start_lacks_key).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Name) ->
    {ok, {Pid, _}} = gen_server:start_monitor(?MODULE, #{name => Name}, []), % error[server_init]
%% fix:     {ok, {Pid, _}} = gen_server:start_monitor(?MODULE, #{name => Name, size => 4}, []),
    gen_server:call(Pid, size).

init(#{name := Name, size := Size}) -> {ok, {Name, Size}}.
handle_call(size, _, S = {_, Size}) -> {reply, Size, S}.
handle_cast(_, S) -> {noreply, S}.
