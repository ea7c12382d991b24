-module(form_is_given_on_request__store).
-export([put/2]).

put(_, [force]) -> ok;
put(Item, Options) ->
    case option(errors, Options) of
        verbose -> {error, full, Item}; % warning[rejected_value]
        _ -> {error, full}
    end.

option(Name, Options) -> proplists:get_value(Name, Options).
