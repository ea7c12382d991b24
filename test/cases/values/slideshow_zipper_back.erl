%% Stepping back builds the zipper without its tag; the other operations take only tagged ones.
%% inputs: [[title, agenda], [a, b, c]]
-module(slideshow_zipper_back).
-export([run/1]).

run(Slides) ->
    Deck = slideshow_zipper_back__deck:open(Slides),
    Later = slideshow_zipper_back__deck:forward(Deck),
    slideshow_zipper_back__deck:showing(slideshow_zipper_back__deck:back(Later)).
