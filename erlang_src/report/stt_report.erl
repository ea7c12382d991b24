%% The way to the native renderer, and the form that paths and text take in a report.
-module(stt_report).

-export([render/2, codes/0, explain/1, relative/1, relative_path/1, printable/1]).

-spec render(text | colored_text | short | json | sarif | github, map()) -> unicode:unicode_binary().
render(Format, #{findings := Findings, skipped := Skipped, stats := Stats}) ->
    Report = #{findings => Findings, skipped => Skipped, stats => maps:with([modules, functions, given_up], Stats)},
    case stt_nif:render(iolist_to_binary(json(#{format => Format, report => Report}))) of
        {ok, Text} -> Text;
        {error, Why} -> error({not_findings, Why})
    end.

-spec json(term()) -> iodata().
json(Map) when is_map(Map) -> [${, lists:join($,, [[json(K), $:, json(V)] || {K, V} <- maps:to_list(Map)]), $}];
json(List) when is_list(List) -> [$[, lists:join($,, [json(Element) || Element <- List]), $]];
json(Integer) when is_integer(Integer) -> integer_to_binary(Integer);
json(Atom) when is_atom(Atom) -> json(atom_to_binary(Atom));
json(Text) -> [$", [escaped(Byte) || <<Byte>> <= Text], $"].

-spec escaped(byte()) -> byte() | iodata().
escaped(Byte) when Byte < $\s; Byte =:= $"; Byte =:= $\\ -> io_lib:format("\\u~4.16.0b", [Byte]);
escaped(Byte) -> Byte.

-spec codes() -> [string()].
codes() -> [binary_to_list(Code) || {Code, _} <- stt_nif:code_pages()].

-spec explain(string()) -> {ok, binary()} | error.
explain(Code) -> maps:find(unicode:characters_to_binary(Code), maps:from_list(stt_nif:code_pages())).

-spec relative(stt:finding()) -> stt:finding().
relative(#{file := File, trace := Trace} = Finding) ->
    Steps = [Step#{file := relative_path(StepFile)} || #{file := StepFile} = Step <- Trace],
    Finding#{file := relative_path(File), trace := Steps}.

%% Relative to the current folder if it lies within it. rebar3's links from `_build' are followed to the real source.
-spec relative_path(unicode:chardata()) -> binary().
relative_path(Path) ->
    {ok, Cwd} = file:get_cwd(),
    Root = filename:split(Cwd),
    Parts = real(filename:split(filename:absname(unicode:characters_to_list(Path))), [], 40),
    Shown =
        case lists:prefix(Root, Parts) of
            true when Parts =/= Root -> lists:nthtail(length(Root), Parts);
            _ -> Parts
        end,
    unicode:characters_to_binary(filename:join(Shown)).

-spec real([string()], [string()], Links :: non_neg_integer()) -> [string()].
real([], Done, _) -> lists:reverse(Done);
real(["." | Rest], Done, Links) -> real(Rest, Done, Links);
real([".." | Rest], [_ | [_ | _] = Parent], Links) -> real(Rest, Parent, Links);
real([Part | Rest], Done, Links) ->
    Path = filename:join(lists:reverse([Part | Done])),
    case Links > 0 andalso file:read_link(Path) of
        {ok, Target} -> real(filename:split(filename:absname(Target, filename:dirname(Path))) ++ Rest, [], Links - 1);
        _ -> real(Rest, [Part | Done], Links)
    end.

%% With the characters that can steer a terminal spelled out.
-spec printable(unicode:chardata()) -> unicode:chardata().
printable(Text) ->
    [
        if
            Char < $\s, Char =/= $\n; Char >= 127, Char < 160 -> io_lib:format("\\x{~.16B}", [Char]);
            true -> Char
        end
     || Char <- unicode:characters_to_list(Text)
    ].
