%% The reply to this request is always a list, and the client adds to it.
%% inputs: [1]
-module(reply_list_used_as_number).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2, waiting/0]).

run(N) ->
    gen_server:start({local, ?MODULE}, ?MODULE, [], []),
    waiting() + N. % error[badarith]
%% fix:     length(waiting()) + N.

waiting() -> ask(waiting).
ask(Request) -> gen_server:call(?MODULE, Request, 1000).

init([]) -> {ok, []}.
handle_call(waiting, _, Jobs) -> {reply, [Id || {Id, _} <- Jobs], Jobs};
handle_call(count, _, Jobs) -> {reply, length(Jobs), Jobs}.
handle_cast({add, Job}, Jobs) -> {noreply, [Job | Jobs]}.
