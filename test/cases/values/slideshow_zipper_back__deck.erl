-module(slideshow_zipper_back__deck).
-export([open/1, forward/1, back/1, showing/1]).
-export_type([deck/0]).

-opaque deck() :: {deck, list(), term(), list()}.

-spec open([term(), ...]) -> deck().
open([First | Rest]) -> {deck, [], First, Rest}.

-spec forward(deck()) -> deck().
forward({deck, Seen, Now, [Next | Rest]}) -> {deck, [Now | Seen], Next, Rest};
forward({deck, _, _, []} = Deck) -> Deck.

-spec back(deck()) -> deck().
back({deck, [Last | Seen], Now, Rest}) -> {Seen, Last, [Now | Rest]}; % error[rejected_value]
%% fix: back({deck, [Last | Seen], Now, Rest}) -> {deck, Seen, Last, [Now | Rest]};
back({deck, [], _, _} = Deck) -> Deck.

-spec showing(deck()) -> term().
showing({deck, _, Now, _}) -> Now.
