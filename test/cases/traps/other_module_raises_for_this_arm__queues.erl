-module(other_module_raises_for_this_arm__queues).
-export([need/1]).

need(#{queue := undefined}) -> error(no_queue);
need(#{queue := Queue}) -> {queue, Queue}. % warning[rejected_value]
