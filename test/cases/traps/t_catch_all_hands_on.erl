%% The last clause hands the request to a module that knows it.
%% inputs: [1]
-module(t_catch_all_hands_on).
-behaviour(gen_server).
-export([run/1, limits/1, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    limits(Pid).

limits(Pid) -> {ok, _} = gen_server:call(Pid, limits).

init(N) -> {ok, N}.

handle_call(limit, _, N) -> {reply, N, N};
handle_call(Other, _, N) -> {reply, t_catch_all_hands_on__extra:answer(Other), N}.

handle_cast(_, N) -> {noreply, N}.
