-module(wrapper_in_another_module__rpc).
-export([call/2]).

call(Pid, Request) -> gen_server:call(Pid, Request, 1000).
