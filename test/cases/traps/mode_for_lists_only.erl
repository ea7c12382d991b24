%% A reply is paged only if its request asks for that, and no request for a single item does.
%% inputs: [#{}]
-module(mode_for_lists_only).
-export([run/1]).

run(Request) -> mode_for_lists_only__web:reply(#{status => up}, Request). % warning[rejected_value]
