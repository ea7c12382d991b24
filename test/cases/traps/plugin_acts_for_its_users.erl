%% A source delivers with a tag only to those who subscribe, and this worker never does.
%% inputs: [{plugin_acts_for_its_users__feed, {stored, 1}}]
-module(plugin_acts_for_its_users).
-export([run/1, retry/1]).

run({Source, Event}) -> act(plugin_acts_for_its_users__source:handle(Source, Event)).

retry(Item) -> act([{deliver, Item}]).

act([{deliver, Item} | Actions]) -> [Item | act(Actions)];
act([{settled, _} | Actions]) -> act(Actions);
act([]) -> [].
