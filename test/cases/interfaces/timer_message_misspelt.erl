%% The timer sends `refesh`, which the catch-all of handle_info/2 drops.
%% inputs: [1]
-module(timer_message_misspelt).
-behaviour(gen_server).
-export([run/1, handle_info/2, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    timer:sleep(100),
    0 = gen_server:call(Pid, age).

init(N) ->
    erlang:send_after(0, self(), refesh), % warning[server_request]
%% fix:     erlang:send_after(0, self(), refresh),
    {ok, N}.

handle_call(age, _, N) -> {reply, N, N}.

handle_cast(_, N) -> {noreply, N}.

handle_info(refresh, _) -> {noreply, 0};
handle_info(_, N) -> {noreply, N}.
