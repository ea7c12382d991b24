%% The entry that lists the complaints is handed on as it is, for the report of the crash.
%% inputs: [[{complaints, []}]]
-module(pair_of_unknown_tag_is_handed_on).
-export([run/1]).

run(Review) ->
    {ok, checked, Entries} = checked(Review),
    Entries.

checked(Review) ->
    case lists:keyfind(complaints, 1, Review) of
        false -> {ok, checked, Review};
        {_, []} -> {ok, checked, Review};
        {_, [_ | _]} = Complaints -> Complaints
    end.
