%% A test makes its server return nonsense, and expects the exit that names it.
%% inputs: [a]
-module(bad_return_is_expected).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3]).

run(_) ->
    {ok, Pid} = gen_server:start(?MODULE, 0, []),
    {'EXIT', {{bad_return_value, nonsense}, _}} = (catch gen_server:call(Pid, misbehave)).

init(State) -> {ok, State}.

handle_call(misbehave, _, _) -> nonsense;
handle_call(_, _, State) -> {reply, ok, State}.
