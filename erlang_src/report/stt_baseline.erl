%% The file of accepted findings. An entry has no line number and does not depend on the words of its message, so it
%% survives code that moves and a new release of stt.
-module(stt_baseline).

-export([read/1, salvage/1, is_baseline/1, modules/1, text/1, text/4, subtract/4, format_error/1]).
-export_type([baseline/0]).

%% A finding's module, function, code and message. The message goes on with the details that tell it from its like.
-type entry() :: [binary()].
%% A comment belongs to the header or the entry that follows it.
-type baseline() :: [{entry() | header | last, Comments :: [binary()]}].
%% Whether Dialyzer has run too.
-type tools() :: #{dialyzer => boolean()}.

-define(HEADER, "stt baseline 1").
-define(DETAIL, " -- ").

-spec read(file:filename() | none) -> {ok, baseline()} | {error, term()}.
read(none) ->
    {ok, []};
read(File) ->
    Refuse = fun(Problem) -> {error, {?MODULE, {File, Problem}}} end,
    case file:read_file(File) of
        {ok, Text} ->
            case {unicode:characters_to_binary(Text), lines(Text)} of
                {Text, [{[<<?HEADER>>], Comments} | Rest]} ->
                    case [Fields || {[_ | _] = Fields, _} <- Rest, length(Fields) =/= 4] of
                        [] -> {ok, [{header, Comments} | Rest]};
                        [Bad | _] -> Refuse(["has a line that is no entry: " | lists:join(" | ", Bad)])
                    end;
                {Text, [{[<<"stt baseline ", Version/binary>>], _} | _]} ->
                    Refuse(["has version ", Version, ", and this stt reads version 1"]);
                _ ->
                    Refuse("is not UTF-8 text that starts with the line \"" ?HEADER "\"")
            end;
        {error, Why} ->
            Refuse(["cannot be read: ", file:format_error(Why)])
    end.

%% What can be kept of a baseline that is about to be written again, perhaps after a conflict in a merge.
-spec salvage(file:filename()) -> baseline().
salvage(File) ->
    lists:uniq([{header, Comments} || {[<<?HEADER>>], Comments} <- salvaged_lines(File)])
        ++ [Line || {Fields, _} = Line <- salvaged_lines(File), Fields =:= last orelse length(Fields) =:= 4].

-spec salvaged_lines(file:filename()) -> [{[binary()] | last, [binary()]}].
salvaged_lines(File) ->
    [Line || filelib:is_regular(File), {ok, Text} <- [file:read_file(File)],
             unicode:characters_to_binary(Text) =:= Text, Line <- lines(Text)].

-spec is_baseline(Text :: binary()) -> boolean().
is_baseline(Text) -> lists:keymember([<<?HEADER>>], 1, lists:sublist(lines(Text), 2)).

%% The fields of each line, with the comments above it.
-spec lines(binary()) -> [{[binary()] | last, Comments :: [binary()]}].
lines(<<16#FEFF/utf8, Text/binary>>) ->
    lines(Text);
lines(Text) ->
    Add = fun(Line, {Done, Comments}) ->
        case re:run(Line, "^[ \t]*[#%]") of
            nomatch -> {[{binary:split(Line, <<" | ">>, [global]), lists:reverse(Comments)} | Done], []};
            _ -> {Done, [Line | Comments]}
        end
    end,
    {Done, Last} = lists:foldl(Add, {[], []}, [L || L <- re:split(Text, "[ \t]*(?:\r?\n|\r|\\z)"), L =/= <<>>]),
    lists:reverse(Done, [{last, lists:reverse(Last)} || Last =/= []]).

-spec modules(baseline()) -> [binary()].
modules(Baseline) -> lists:usort([Module || {[Module | _], _} <- Baseline]).

-spec text([stt:finding()]) -> iodata().
text(Findings) -> text(Findings, [], [], #{}).

%% The old baseline's comments stay, and so do its entries that this run does not speak for.
-spec text([stt:finding()], Old :: baseline(), Covered :: [binary()], tools()) -> iodata().
text(Findings, Old, Covered, Tools) ->
    {Pairs, Unmatched} = pair(Findings, Old),
    Entries = [{entry(Finding), [Comment || {_, Comments} <- [Match], Comment <- Comments]}
               || {Finding, Match} <- Pairs]
        ++ [Line || {Entry, _} = Line <- Unmatched, not is_covered(Entry, Covered, Tools)],
    %% A comment under the header is about the whole file, unless its entry stays.
    Opening = [Comment || [{header, _}, {[_ | _], Comments} = First | _] <- [Old], lists:member(First, Unmatched),
                          not lists:member(First, Entries), Comment <- Comments],
    Lines = proplists:append_values(header, Old) ++ [?HEADER | Opening]
        ++ [Line || {Entry, Comments} <- lists:sort(Entries), Line <- Comments ++ [lists:join(" | ", Entry)]]
        ++ proplists:append_values(last, Old),
    [[Line, $\n] || Line <- Lines].

-spec entry(stt:finding()) -> entry().
entry(#{tool := Tool, module := Module, function := Function, arity := Arity, code := Code} = Finding) ->
    Label = [["dialyzer:" || Tool =:= <<"dialyzer">>], Code],
    Details = [Text || Text <- [stt_report:cause(Finding), maps:get(reproducer, Finding, <<>>)], Text =/= <<>>],
    Message = lists:join(?DETAIL, [map_get(message, Finding) | Details]),
    [field(Text) || Text <- [Module, [Function, $/, integer_to_list(Arity)], Label, Message]].

-spec field(unicode:chardata()) -> binary().
field(Text) ->
    OneLine = string:replace(string:trim(stt_report:printable(Text)), "\n", " ", all),
    unicode:characters_to_binary(string:replace(OneLine, "|", "\\|", all)).

%% The findings that are new, and a remark on each entry that this run could have matched and did not, or that
%% fits a new finding as well as the one that it accepts.
-spec subtract([stt:finding()], baseline(), Covered :: [binary()], tools()) -> {[stt:finding()], [unicode:chardata()]}.
subtract(Findings, Baseline, Covered, Tools) ->
    {Pairs, Unmatched} = pair(Findings, Baseline),
    {[Finding || {Finding, new} <- Pairs],
     [["stale baseline entry, which --write-baseline drops: " | lists:join(" | ", Entry)]
      || {Entry, _} <- Unmatched, is_covered(Entry, Covered, Tools)] ++ ties(Pairs)}.

-spec ties([{stt:finding(), {entry(), [binary()]} | new}]) -> [unicode:chardata()].
ties(Pairs) ->
    Place = fun(#{file := File, line := Line}) -> [File, $:, integer_to_list(Line)] end,
    Key = fun(Finding) -> maps:with([module, function, arity, code], Finding) end,
    Accepted = maps:groups_from_list(fun({Finding, _}) -> Key(Finding) end, [Pair || {_, {_, _}} = Pair <- Pairs]),
    [["the baseline cannot tell ", Place(New), " from ", Place(Old), ", so either may be the new finding"]
     || {New, new} <- Pairs, {Old, {Entry, _}} <- maps:get(Key(New), Accepted, []),
        likeness(Entry, entry(New)) =:= likeness(Entry, entry(Old))].

-spec is_covered(entry(), Covered :: [binary()], tools()) -> boolean().
is_covered([Module, _, Code, _], Covered, Tools) ->
    lists:member(Module, Covered)
        andalso (maps:get(dialyzer, Tools, false) orelse string:prefix(Code, "dialyzer:") =:= nomatch).

%% Each finding with the line that accepts it, and the lines that are left. A closer likeness has the first pick.
-spec pair([stt:finding()], baseline()) -> {[{stt:finding(), {entry(), [binary()]} | new}], baseline()}.
pair(Findings, []) ->
    {[{Finding, new} || Finding <- Findings], []};
pair(Findings, Baseline) ->
    Place = fun(Entry) -> lists:droplast(Entry) end,
    ByPlace = maps:groups_from_list(fun({Entry, _}) -> Place(Entry) end, [L || {[_ | _], _} = L <- Baseline]),
    Take = fun(Wanted, {Finding, new} = Pair, Left) ->
                   Entry = entry(Finding),
                   Lines = maps:get(Place(Entry), Left, []),
                   case [Line || {Old, _} = Line <- Lines, likeness(Old, Entry) =:= Wanted] of
                       [Line | _] -> {{Finding, Line}, Left#{Place(Entry) := lists:delete(Line, Lines)}};
                       [] -> {Pair, Left}
                   end;
              (_, Pair, Left) ->
                   {Pair, Left}
           end,
    Round = fun(Wanted, {Pairs, Left}) -> lists:mapfoldl(fun(P, Acc) -> Take(Wanted, P, Acc) end, Left, Pairs) end,
    {Pairs, Left} = lists:foldl(Round, {[{Finding, new} || Finding <- Findings], ByPlace},
                                [same, same_detail, same_message, related, possible]),
    {Pairs, lists:sort(lists:append(maps:values(Left)))}.

%% Of two entries for one function and code. However it is worded, a message about `hd/1' is not one about `length/1'.
%% Dialyzer's entries have no function, so only their words tell them apart.
-spec likeness(entry(), entry()) -> same | same_detail | same_message | related | possible | other.
likeness(Entry, Entry) ->
    same;
likeness([_, _, <<"dialyzer:", _/binary>>, _], _) ->
    other;
likeness([_, _, _, Old], [_, _, _, New]) ->
    [OldMessage | OldDetails] = binary:split(Old, <<?DETAIL>>, [global]),
    [NewMessage | NewDetails] = binary:split(New, <<?DETAIL>>, [global]),
    case {by_subject(OldMessage, NewMessage), OldDetails -- NewDetails} of
        {other, _} -> other;
        {_, Gone} when Gone =/= OldDetails -> same_detail;
        _ when OldMessage =:= NewMessage -> same_message;
        {Likeness, _} -> Likeness
    end.

-spec by_subject(Old :: binary(), New :: binary()) -> related | possible | other.
by_subject(Old, New) ->
    case {subjects(Old), subjects(New)} of
        {Before, Now} when Before =:= []; Now =:= [] -> possible;
        {Before, Now} -> hd([related || {M, F} <- Before, {N, G} <- Now, F =:= G,
                                        M =:= N orelse M =:= <<>> orelse N =:= <<>>] ++ [other])
    end.

%% The functions and operators that a message names, each with its module if that is given.
-spec subjects(binary()) -> [{Module :: binary(), binary()}].
subjects(Message) ->
    Pattern = "(?:([\\w.@]+):)?((?:'[^']*'|[\\w@?!]+)/\\d+|`[^`]+`)",
    [{Module, Name} || {match, Names} <- [re:run(Message, Pattern, [global, {capture, [1, 2], binary}])],
                       [Module, Name] <- Names].

-spec format_error({file:filename(), unicode:chardata()}) -> unicode:chardata().
format_error({File, Problem}) -> ["the baseline ", File, $\s, Problem, "; write one with --write-baseline"].
