%% init/1 returns its state without ok.
%% inputs: [5]
-module(init_returns_bare_record).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

-record(state, {limit}).

run(Limit) -> {ok, _} = gen_server:start(?MODULE, Limit, []).

init(Limit) -> fresh(Limit).
%% fix: init(Limit) -> {ok, fresh(Limit)}.
handle_call(limit, _, S) -> {reply, S#state.limit, S}.
handle_cast(_, S) -> {noreply, S}.

fresh(Limit) -> #state{limit = Limit}. % error[callback_result]
