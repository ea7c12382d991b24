%% The server stores the whole {Verdict, Bucket} result as its bucket, and the next request cannot take it.
%% inputs: [1, 9]
-module(bucket_refill_pair_stored).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Cost) ->
    {ok, Pid} = gen_server:start_link(?MODULE, 5, []),
    gen_server:cast(Pid, {penalty, 2}),
    Verdict = gen_server:call(Pid, {ask, Cost}),
    gen_server:stop(Pid),
    Verdict.

init(Size) -> {ok, bucket_refill_pair_stored__tokens:full(Size)}.

handle_call({ask, Cost}, _From, Bucket) ->
    {Verdict, Left} = bucket_refill_pair_stored__tokens:spend(Cost, Bucket),
    {reply, Verdict, Left}.

handle_cast({penalty, Cost}, Bucket) ->
    Left = bucket_refill_pair_stored__tokens:spend(Cost, Bucket),
%% fix:     {_, Left} = bucket_refill_pair_stored__tokens:spend(Cost, Bucket),
    {noreply, Left}.
