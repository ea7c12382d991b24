%% queue:in/2 raises badarg itself, as a built-in would.
%% inputs: [job]
-module(queue_refuses_a_list).
-export([run/1]).

run(Job) -> queue:in(Job, []). % error[badarg]
%% fix: run(Job) -> queue:in(Job, queue:new()).
