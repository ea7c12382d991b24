%% inet:parse_address/1 wraps the address in {ok, _}, and the result is classified as if it were the bare address.
%% inputs: ["10.0.0.7", "::1", "192.0.2.1"]
-module(allow_list_inet_result).
-export([run/1]).

run(Text) ->
    case zone(parse(Text)) of % error[function_clause]
        public -> deny;
        _ -> allow
    end.

parse(Text) ->
    Address = inet:parse_address(string:trim(Text)),
%% fix:     {ok, Address} = inet:parse_address(string:trim(Text)),
    Address.

zone({127, _, _, _}) -> loopback;
zone({10, _, _, _}) -> private;
zone({_, _, _, _}) -> public;
zone({0, 0, 0, 0, 0, 0, 0, 1}) -> loopback;
zone({_, _, _, _, _, _, _, _}) -> public.
