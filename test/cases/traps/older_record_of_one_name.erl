%% The first version's record has the same name and size, and is converted before this version sees it.
%% inputs: [a]
-module(older_record_of_one_name).
-export([run/1, first/1, waiting/1]).

-record(queue, {name, waiting = []}).

run(Name) -> waiting(#queue{name = Name}).

first(Name) -> older_record_of_one_name__v0:new(Name).

waiting(#queue{waiting = Waiting}) -> length(Waiting).
