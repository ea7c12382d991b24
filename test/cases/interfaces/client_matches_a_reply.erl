%% Another module matches {ok, _} on an interface function whose server replies with a pair of numbers.
%% inputs: [1]
-module(client_matches_a_reply).
-export([run/1]).

run(N) ->
    {ok, Pid} = gen_server:start(client_matches_a_reply__gauge, N, []),
    {ok, High} = client_matches_a_reply__gauge:range(binary_to_term(term_to_binary(Pid))), % warning[badmatch]
%% fix:     {_, High} = client_matches_a_reply__gauge:range(binary_to_term(term_to_binary(Pid))),
    High.
