-module(mode_for_lists_only__web).
-export([reply/2]).

reply(Items, #{page := Size}) -> [{Size, Item} || Item <- Items];
reply(Body, #{}) -> Body.
