%% Whatever the map, maps:with/2 keeps no role.
%% inputs: [#{id => 1, name => a, role => b}]
-module(with_leaves_out_key).
-export([run/1, public/1]).

run(User) -> badge(public(User)). % error[function_clause]

public(User) -> maps:with([id, name], User).
%% fix: public(User) -> maps:with([id, name, role], User).

badge(#{name := Name, role := Role}) -> {Name, Role}.
