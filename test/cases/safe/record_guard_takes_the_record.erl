%% The guards take the record and the fun, so the last clauses never hand them on.
%% inputs: [1, 2]
-module(record_guard_takes_the_record).
-export([run/1]).

-record(request, {id}).

run(Id) ->
    case {answer(Id), force(Id)} of
        {{ok, Answer}, {ok, _}} -> Answer;
        {{error, Reason}, {error, _}} -> Reason
    end.

answer(Id) ->
    case parse(Id) of
        Request when is_record(Request, request) -> {ok, Request#request.id};
        Error -> Error
    end.

force(Id) ->
    case delay(Id) of
        Thunk when is_function(Thunk, 0) -> {ok, Thunk()};
        Error -> Error
    end.

parse(Id) -> #request{id = Id}.

delay(Id) -> fun() -> Id end.
