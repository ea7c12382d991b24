%% One route's map lacks a key that both callers need.
%% inputs: [<<"/health">>]
-module(response_without_headers).
-export([run/1]).

run({head, Path}) -> maps:get(headers, route(Path));
run(Path) ->
    #{status := S, headers := H} = route(Path),
    {S, H}.

route(<<"/">>) -> #{status => 200, headers => [html]};
route(<<"/health">>) -> #{status => 204}; % error[doomed_result]
%% fix: route(<<"/health">>) -> #{status => 204, headers => []};
route(_) -> #{status => 404, headers => []}.
