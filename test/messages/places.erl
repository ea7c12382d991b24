-module(places).
-behaviour(supervisor).
-export([init/1, in_a_list/1, in_a_fun/1]).

-record(user, {name, age}).
-record(item, {name, cost}).

init(_) ->
    Flags = #{strategy => all_for_one,
              intensity => 1},
    Children = [],
    {ok, {Flags, Children}}.

in_a_list(Name) ->
    Item = #item{name = Name},
    lists:map(fun name/1, [Item]).

in_a_fun(Name) ->
    Item = #item{name = Name},
    fun() -> name(Item) end.

name(#user{name = Name}) -> Name.
