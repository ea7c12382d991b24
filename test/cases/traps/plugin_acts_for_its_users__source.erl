-module(plugin_acts_for_its_users__source).
-export([handle/2]).

-callback handle(term()) -> {ok, list()}.

handle(Source, Event) ->
    {ok, Actions} = Source:handle(Event),
    Actions.
