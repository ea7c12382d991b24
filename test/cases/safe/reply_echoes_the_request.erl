%% The server gives back what it is sent. The map's default is always replaced, and `idle' is never sent.
%% inputs: [a, b]
-module(reply_echoes_the_request).
-behaviour(gen_server).
-export([run/1, init/1, handle_call/3, handle_cast/2]).

run(Key) ->
    Job = maps:get(Key, maps:put(Key, {job, Key}, #{a => idle})),
    {ok, Pid} = gen_server:start(?MODULE, [], []),
    label(gen_server:call(Pid, {echo, Job})),
    Next = next(Key),
    Key =:= b andalso label(gen_server:call(Pid, {echo, Next})).

next(b) -> {job, b};
next(_) -> idle.

label({job, Key}) -> Key;
label({batch, _, _}) -> many.

init([]) -> {ok, []}.

handle_call({echo, Term}, _, State) -> {reply, Term, State}.

handle_cast(_, State) -> {noreply, State}.
