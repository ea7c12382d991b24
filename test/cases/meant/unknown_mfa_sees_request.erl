%% The check is an {M, F, A} of the caller's, and gets the value inside a map.
%% inputs: [<<"a">>, 7]
-module(unknown_mfa_sees_request).
-export([run/1]).
-export([store/2, has_body/1]).

run(Body) -> catch store(Body, {?MODULE, has_body, []}).

store(Body, {M, F, A}) ->
    Request = #{body => if is_binary(Body) -> Body; true -> missing end},
    apply(M, F, [Request | A]),
    byte_size(maps:get(body, Request)).

has_body(#{body := missing}) -> throw(bad_request);
has_body(_) -> ok.
