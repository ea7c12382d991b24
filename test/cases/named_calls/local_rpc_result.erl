%% A call on this very node gives a list, which is taken for a binary.
%% inputs: [1]
-module(local_rpc_result).
-export([run/1, spell/1]).

run(Count) ->
    {ok, Text} = rpc:call(node(), ?MODULE, spell, [Count]),
    byte_size(Text). % error[badarg]
%% fix:     length(Text).

spell(Count) -> {ok, integer_to_list(Count)}.
