-module(t_started_as_two_behaviours__both).
-export([init/1]).

init(tree) -> {ok, {#{}, []}};
init(leaf) -> {ok, 0}.
