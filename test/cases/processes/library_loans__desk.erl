-module(library_loans__desk).
-behaviour(gen_server).
-export([start/0, lend/3, renew/3, overdue/2, init/1, handle_call/3, handle_cast/2]).

start() -> gen_server:start(?MODULE, [], []).
lend(Desk, Book, Card) -> gen_server:call(Desk, {lend, Book, Card}).
renew(Desk, Book, Card) -> gen_server:cast(Desk, {renew, Book, Card}).
overdue(Desk, Day) -> gen_server:call(Desk, {overdue, Day}).

init([]) -> {ok, #{today => 100, loans => #{}}}.

handle_call({lend, Book, Card}, _, #{today := Today, loans := Loans} = S) ->
    {reply, ok, S#{loans := Loans#{Book => {{card, Card}, {due, Today + 21}}}}};
handle_call({overdue, Day}, _, #{loans := Loans} = S) ->
    Late = maps:filter(fun(_, {{card, _}, {due, Due}}) -> Due < Day end, Loans),
    {reply, maps:keys(Late), S}.

handle_cast({renew, Book, Card}, #{today := Today, loans := Loans} = S) ->
    {noreply, S#{loans := Loans#{Book => {{due, Today + 42}, {card, Card}}}}}. % warning[rejected_value]
%% fix:     {noreply, S#{loans := Loans#{Book => {{card, Card}, {due, Today + 42}}}}}.
