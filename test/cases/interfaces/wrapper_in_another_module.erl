%% The request goes through a general wrapper, with an element too few.
%% inputs: [1]
-module(wrapper_in_another_module).
-behaviour(gen_server).
-export([run/1, credit/2, init/1, handle_call/3, handle_cast/2]).

run(N) ->
    {ok, Started} = gen_server:start(?MODULE, N, []),
    Pid = binary_to_term(term_to_binary(Started)),
    credit(Pid, N).

credit(Pid, Sum) -> wrapper_in_another_module__rpc:call(Pid, {credit, Sum}). % warning[server_request]
%% fix: credit(Pid, Sum) -> wrapper_in_another_module__rpc:call(Pid, {credit, Sum, euro}).

init(N) -> {ok, N}.

handle_call({credit, Sum, _Currency}, _, N) -> {reply, ok, N + Sum}.

handle_cast(_, N) -> {noreply, N}.
