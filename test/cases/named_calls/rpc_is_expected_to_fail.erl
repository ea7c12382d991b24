%% The code asks for the failure of a missing function.
%% inputs: [a]
-module(rpc_is_expected_to_fail).
-export([run/1]).

run(_) -> {badrpc, {'EXIT', {undef, _}}} = rpc:call(node(), ?MODULE, absent, []).
