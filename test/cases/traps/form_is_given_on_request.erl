%% The store adds details to an error only if an option asks for them, and this caller's options never do.
%% inputs: [[]]
-module(form_is_given_on_request).
-export([run/1]).

run(Options) ->
    case form_is_given_on_request__store:put(item, Options) of
        ok -> saved;
        {error, Reason} -> Reason
    end.
