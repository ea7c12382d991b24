%% The macro is the clause's last expression, so its ok stands in for the pair.
%% inputs: [nonsense]
-module(clause_ends_in_a_log_macro).
-export([run/1]).
-include_lib("kernel/include/logger.hrl").

run(Text) -> {Count, _} = parse(Text), Count.

parse({Count, Rest}) -> {Count + 1, Rest};
parse(Other) -> ?LOG_DEBUG("cannot parse ~p", [Other]). % error[doomed_result]
%% fix: parse(Other) -> ?LOG_DEBUG("cannot parse ~p", [Other]), {0, Other}.
