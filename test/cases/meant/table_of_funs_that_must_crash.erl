%% Each fun of a list goes to a helper that insists on a crash.
%% inputs: [a]
-module(table_of_funs_that_must_crash).
-export([run/1]).

run(X) -> [fails(Fun) || Fun <- [fun() -> only(b) end, fun() -> only({X}) end]].

fails(Fun) ->
    try Fun() of
        _ -> error(no_crash)
    catch
        error:function_clause -> ok
    end.

only(a) -> ok.
