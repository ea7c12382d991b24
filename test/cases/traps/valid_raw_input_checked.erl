%% The raw input is validated first, so the parser's fallback is never built.
%% inputs: [#{port => 1}, #{}]
-module(valid_raw_input_checked).
-export([run/1]).

run(Conf) when is_map(Conf) ->
    try valid_raw_input_checked__schema:require([port], Conf), listen(endpoint(Conf))
    catch throw:{missing, K} -> {error, K}
    end.

endpoint(#{port := P}) -> {tcp, any, P};
endpoint(_) -> {tcp, any}.

listen({tcp, Host, Port}) -> {Host, Port}.
