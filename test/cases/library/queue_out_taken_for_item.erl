%% queue:out/1 wraps the item in value, and the match wants ok.
%% inputs: [job]
-module(queue_out_taken_for_item).
-export([run/1]).

run(Job) ->
    Q = queue:in(Job, queue:new()),
    {{ok, Next}, Rest} = queue:out(Q), % error[badmatch]
%% fix:     {{value, Next}, Rest} = queue:out(Q),
    {Next, queue:len(Rest)}.
