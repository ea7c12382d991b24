%% The server traps exits of the helpers that it links to, and its 'EXIT' clause has no place for the reason.
%% inputs: [2201, 2202]
-module(tunnel_exit_trapped).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2, handle_info/2]).

run(Id) ->
    {ok, Pid} = gen_server:start_link(?MODULE, [], []),
    gen_server:cast(Pid, {dig, Id}),
    timer:sleep(60),
    Open = gen_server:call(Pid, open),
    gen_server:stop(Pid),
    Open.

init([]) ->
    process_flag(trap_exit, true), % warning[rejected_value]
    {ok, []}.

handle_call(open, _From, Helpers) -> {reply, [Id || {_, Id} <- Helpers], Helpers}.

handle_cast({dig, Id}, Helpers) ->
    Helper = spawn_link(fun() -> logger:debug("tunnel ~p is through", [Id]) end),
    {noreply, [{Helper, Id} | Helpers]}.

handle_info({'EXIT', Helper}, Helpers) ->
%% fix: handle_info({'EXIT', Helper, _Reason}, Helpers) ->
    {noreply, lists:keydelete(Helper, 1, Helpers)}.
