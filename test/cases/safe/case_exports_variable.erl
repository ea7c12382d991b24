%% A case that binds a variable for later use, and an assertion that a comprehension is empty.
%% inputs: [{f, 1}, {m, f, 1}]
-module(case_exports_variable).
-export([run/1]).
run(Name) ->
    case Name of
        {_, Arity} -> ok;
        {_, _, Arity} -> ok
    end,
    [] = [{X} || X <- tuple_to_list(Name), is_float(X)],
    Arity.
