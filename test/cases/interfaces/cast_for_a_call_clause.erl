%% The request is cast, its clause is in handle_call/3, and a catch-all drops it.
%% inputs: [1]
-module(cast_for_a_call_clause).
-behaviour(gen_server).
-export([run/1, zero_out/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    zero_out(Pid),
    0 = gen_server:call(Pid, count).

zero_out(Pid) -> gen_server:cast(Pid, zero_out). % warning[server_request]
%% fix: zero_out(Pid) -> gen_server:call(Pid, zero_out).

init(N) -> {ok, N}.

handle_call(zero_out, _, _) -> {reply, ok, 0};
handle_call(count, _, N) -> {reply, N, N}.

handle_cast(_, N) -> {noreply, N}.
