%% The caller gets the early reply, and never the one in the result.
%% inputs: [1]
-module(t_early_reply_comes_first).
-behaviour(gen_server).
-export([run/1, begin_work/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    begin_work(Pid).

begin_work(Pid) -> started = gen_server:call(Pid, work).

init(N) -> {ok, N}.

handle_call(work, From, N) ->
    gen_server:reply(From, started),
    {reply, done, N}.

handle_cast(_, N) -> {noreply, N}.
