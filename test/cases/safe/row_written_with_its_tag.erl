%% A row and the tag that tells its form are written together, so each reader gets the form that it expects.
%% inputs: [text, count]
-module(row_written_with_its_tag).
-export([run/1]).

run(Kind) ->
    Table = ets:new(slots, []),
    case Kind of
        text -> ets:insert(Table, [{value, "abc"}, {form, text}]);
        count -> ets:insert(Table, [{value, 3}, {form, count}])
    end,
    case ets:lookup_element(Table, form, 2) of
        text -> length(ets:lookup_element(Table, value, 2));
        count -> ets:lookup_element(Table, value, 2) + 1
    end.
