%% A quotient made with / is a float, which rem refuses.
%% inputs: [10, 45]
-module(page_count_from_float).
-export([run/1, pages/2]).

run(Total) -> stripe(pages(Total, 20)). % error[badarith]

pages(Total, PerPage) -> (Total + PerPage - 1) / PerPage.
%% fix: pages(Total, PerPage) -> (Total + PerPage - 1) div PerPage.

stripe(Page) -> Page rem 2.
