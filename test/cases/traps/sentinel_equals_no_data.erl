%% The look-up compares with an atom that no tree holds, to be told the value that is there.
%% inputs: [{leaf, <<"a">>}, empty]
-module(sentinel_equals_no_data).
-export([run/1, verify/2]).

run(Tree) ->
    case verify(Tree, whatever) of
        bad_tree -> none;
        {bad_value, Value} -> Value
    end.

verify(empty, _) -> bad_tree;
verify({leaf, Stored}, Expected) ->
    case binary_to_term(term_to_binary(Stored)) of
        Expected -> ok;
        Other -> {bad_value, Other}
    end.
