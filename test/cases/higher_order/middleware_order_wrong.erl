%% A chain of middleware funs reads the user before it is set.
%% inputs: [<<"tok">>]
-module(middleware_order_wrong).
-export([run/1]).

run(Token) ->
    Chain = [fun authorize/1, fun authenticate/1],
%% fix:     Chain = [fun authenticate/1, fun authorize/1],
    lists:foldl(fun(Step, Req) -> Step(Req) end, #{token => Token}, Chain). % error[function_clause]

authenticate(Req = #{token := T}) -> Req#{user => {user, T}}.
authorize(Req = #{user := _}) -> Req#{allowed => true}.
