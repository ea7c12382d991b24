%% The clause answers by gen_server:reply/2 with `queued`, and the interface matches `ok`.
%% inputs: [1]
-module(early_reply_is_bare).
-behaviour(gen_server).
-export([run/1, submit/2, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    submit(Pid, N).

submit(Pid, Job) -> ok = gen_server:call(Pid, {submit, Job}). % warning[server_reply]
%% fix: submit(Pid, Job) -> queued = gen_server:call(Pid, {submit, Job}).

init(N) -> {ok, N}.

handle_call({submit, Job}, From, N) ->
    gen_server:reply(From, queued),
    {noreply, N + Job}.

handle_cast(_, N) -> {noreply, N}.
