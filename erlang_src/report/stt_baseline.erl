%% The file of accepted findings. An entry has no line number, so it survives code that moves.
-module(stt_baseline).

-export([read/1, text/1, subtract/4, format_error/1]).
-export_type([baseline/0]).

%% One entry for each finding: its module, function, code and message.
-type baseline() :: [[binary()]].

-define(HEADER, "stt baseline 1").

-spec read(file:filename() | none) -> {ok, baseline()} | {error, term()}.
read(none) ->
    {ok, []};
read(File) ->
    case file:read_file(File) of
        {ok, <<16#FEFF/utf8, Text/binary>>} -> parse(File, Text);
        {ok, Text} -> parse(File, Text);
        {error, Why} -> {error, {?MODULE, {File, ["cannot be read: ", file:format_error(Why)]}}}
    end.

-spec parse(file:filename(), binary()) -> {ok, baseline()} | {error, term()}.
parse(File, Text) ->
    Lines = [Line || Line <- re:split(Text, "[ \t]*(?:\r?\n|\r|\\z)"), Line =/= <<>>],
    case {unicode:characters_to_binary(Text), Lines} of
        {Text, [<<?HEADER>> | Rest]} ->
            Entries = [binary:split(Line, <<" | ">>, [global]) || Line <- Rest],
            case [Entry || Entry <- Entries, length(Entry) =/= 4] of
                [] -> {ok, Entries};
                [Bad | _] -> {error, {?MODULE, {File, ["has a line that is no entry: " | lists:join(" | ", Bad)]}}}
            end;
        {Text, [<<"stt baseline ", Version/binary>> | _]} ->
            {error, {?MODULE, {File, ["has version ", Version, ", and this stt reads version 1"]}}};
        _ ->
            {error, {?MODULE, {File, "is not UTF-8 text that starts with the line \"" ?HEADER "\""}}}
    end.

-spec text([stt:finding()]) -> iodata().
text(Findings) ->
    [?HEADER, $\n | [[lists:join(" | ", Entry), $\n] || Entry <- lists:sort([entry(Finding) || Finding <- Findings])]].

-spec entry(stt:finding()) -> [binary()].
entry(#{tool := Tool, module := Module, function := Function, arity := Arity, code := Code, message := Message}) ->
    Label = [["dialyzer:" || Tool =:= <<"dialyzer">>], Code],
    [field(Text) || Text <- [Module, [Function, $/, integer_to_list(Arity)], Label, Message]].

-spec field(unicode:chardata()) -> binary().
field(Text) ->
    OneLine = string:replace(string:trim(stt_report:printable(Text)), "\n", " ", all),
    unicode:characters_to_binary(string:replace(OneLine, "|", "\\|", all)).

%% The findings that are new, and a remark on each entry that this run could have matched and did not.
-spec subtract([stt:finding()], baseline(), Checked :: [binary()], map()) -> {[stt:finding()], [unicode:chardata()]}.
subtract(Findings, Baseline, Checked, Options) ->
    Take = fun(Finding, Left) ->
        Entry = entry(Finding),
        case lists:member(Entry, Left) of
            true -> {[], lists:delete(Entry, Left)};
            false -> {[Finding], Left}
        end
    end,
    {New, Unmatched} = lists:mapfoldl(Take, Baseline, Findings),
    Stale = [
        ["stale baseline entry, which --write-baseline drops: " | lists:join(" | ", Entry)]
     || [Module, _, Code, _] = Entry <- Unmatched,
        lists:member(Module, Checked),
        maps:get(dialyzer, Options, false) orelse string:prefix(Code, "dialyzer:") =:= nomatch
    ],
    {lists:append(New), Stale}.

-spec format_error({file:filename(), unicode:chardata()}) -> unicode:chardata().
format_error({File, Problem}) -> ["the baseline ", File, $\s, Problem, "; write one with --write-baseline"].
