%% A callback reads a key that init/1 has put, so it never gets undefined, though one clause is not used yet.
%% inputs: [1]
-module(dictionary_filled_by_init).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    gen_server:call(Pid, {scale, N}).

init([]) -> put(rounding, down), {ok, 10}.

handle_call({scale, N}, _, Unit) ->
    Scaled = case get(rounding) of
                 down -> N div Unit;
                 up -> (N + Unit - 1) div Unit
             end,
    {reply, Scaled, Unit}.

handle_cast(_, Unit) -> {noreply, Unit}.
