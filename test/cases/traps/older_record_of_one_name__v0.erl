-module(older_record_of_one_name__v0).
-export([new/1]).

-record(queue, {name, count = 0}).

new(Name) -> #queue{name = Name}.
