%% The spool is a queue in every callback, but terminate/2 still walks it as a list.
%% inputs: [[], [report, memo]]
-module(spooler_terminate).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2, terminate/2]).
-record(spool, {printer, jobs}).

run(Documents) ->
    {ok, Pid} = gen_server:start(?MODULE, laser, []),
    lists:foreach(fun(Doc) -> gen_server:cast(Pid, {print, Doc}) end, Documents),
    gen_server:stop(Pid).

init(Printer) -> {ok, #spool{printer = Printer, jobs = queue:new()}}.

handle_call(waiting, _From, S) -> {reply, queue:len(S#spool.jobs), S}.

handle_cast({print, Doc}, S) -> {noreply, S#spool{jobs = queue:in(Doc, S#spool.jobs)}}. % possible[rejected_value]

terminate(_Reason, #spool{printer = Printer, jobs = Jobs}) ->
    [logger:notice("~p never printed ~p", [Printer, Job]) || Job <- Jobs],
%% fix:     [logger:notice("~p never printed ~p", [Printer, Job]) || Job <- queue:to_list(Jobs)],
    ok.
