%% A step in a chain of results returns a bare map.
%% inputs: [1]
-module(bind_step_forgets_ok).
-export([run/1, bind/2]).

run(Id) ->
    Loaded = bind({ok, Id}, fun(I) -> #{id => I} end),
%% fix:     Loaded = bind({ok, Id}, fun(I) -> {ok, #{id => I}} end),
    bind(Loaded, fun(User) -> {ok, User#{seen => true}} end). % error[function_clause]

bind({ok, V}, F) -> F(V);
bind({error, _} = Error, _) -> Error.
