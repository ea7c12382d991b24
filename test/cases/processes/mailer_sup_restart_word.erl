%% The helper that builds child specs says `permament`, which the supervisor refuses.
%% inputs: [1, 3]
-module(mailer_sup_restart_word).
-behaviour(supervisor).
-export([run/1, init/1, start_sender/1]).

run(Senders) ->
    {ok, Sup} = supervisor:start_link(?MODULE, Senders),
    Counts = supervisor:count_children(Sup),
    gen_server:stop(Sup),
    Counts.

init(Senders) ->
    Flags = #{strategy => one_for_one, intensity => 3, period => 10},
    {ok, {Flags, [sender(N) || N <- lists:seq(1, Senders)]}}.

sender(N) ->
    #{id => {sender, N}, start => {?MODULE, start_sender, [N]}, % error[callback_result]
      restart => permament, shutdown => 1000}.
%% fix:       restart => permanent, shutdown => 1000}.

start_sender(_N) ->
    {ok, proc_lib:spawn_link(fun() -> receive stop -> ok end end)}.
