%% A renewal stores the loan as {Due, Member}, swapped, and the overdue report takes the date apart.
%% inputs: [dune, emma]
-module(library_loans).
-export([run/1, borrow_and_renew/2]).

run(Book) ->
    {ok, Desk} = library_loans__desk:start(),
    borrow_and_renew(Desk, Book),
    Late = library_loans__desk:overdue(Desk, 500),
    gen_server:stop(Desk),
    Late.

borrow_and_renew(Desk, Book) ->
    ok = library_loans__desk:lend(Desk, Book, 17),
    library_loans__desk:renew(Desk, Book, 17).
