-module(plugin_acts_for_its_users__feed).
-behaviour(plugin_acts_for_its_users__source).
-export([handle/1]).

handle({stored, Id}) -> {ok, [{settled, Id}]};
handle({arrived, Tags, Item}) -> {ok, [{deliver, Tag, Item} || Tag <- Tags]}. % warning[rejected_value]
