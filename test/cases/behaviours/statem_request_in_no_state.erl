%% No state takes the request that the interface sends; pay/3 is no state.
%% inputs: [2]
-module(statem_request_in_no_state).
-behaviour(gen_statem).
-export([run/1, pay/3, callback_mode/0, init/1, shut/3, open/3]).

run(Coins) ->
    {ok, Pid} = gen_statem:start({local, ?MODULE}, ?MODULE, [], []),
    ok = pay(Coins, euro, 1000),
    gen_statem:stop(Pid).

pay(Coins, Currency, Timeout) ->
    gen_statem:call(?MODULE, {pay, Coins, Currency}, Timeout). % error[server_request]
%% fix:     gen_statem:call(?MODULE, {pay, {Coins, Currency}}, Timeout).

callback_mode() -> state_functions.
init([]) -> {ok, shut, 0}.
shut({call, From}, {pay, _}, Data) -> {next_state, open, Data, [{reply, From, ok}]}.
open(cast, push, Data) -> {next_state, shut, Data}.
