%% The spec lacks one failure, but the match is there to crash on the listed one too.
%% inputs: [{home, ann}]
-module(match_refuses_promised_failures).
-export([run/1, contacts/1]).

run(User) ->
    {ok, Contacts} = contacts(User),
    Contacts.

-spec contacts({atom(), atom()}) -> {ok, list()} | {unknown_domain, atom()}.
contacts({home, ann}) -> {ok, []};
contacts({home, Name}) -> {user_is_missing, Name};
contacts({Domain, _}) -> {unknown_domain, Domain}.
