%% In the arm where the body is a list, it goes to a helper for binaries.
%% inputs: ["abc", []]
-module(list_arm_uses_byte_size).
-export([run/1]).

run(Body) ->
    if
        is_binary(Body) -> content_length(Body);
        is_list(Body) -> content_length(Body); % error[badarg]
%% fix:         is_list(Body) -> content_length(iolist_to_binary(Body));
        true -> []
    end.

content_length(Bin) -> [{<<"content-length">>, integer_to_binary(byte_size(Bin))}].
