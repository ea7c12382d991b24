%% The way to the native renderer, and the form that paths and text take in a report.
-module(stt_report).

-export([render/2, with_ends/2, codes/0, explain/1, relative/1, relative_path/1, relative_paths/1, map_places/2,
         is_warning/1, cause/1, printable/1]).

%% An editor's `texts', if the result has them, stand for their files.
-spec render(text | colored_text | short | json | sarif | github, Result :: map()) -> unicode:unicode_binary().
render(Format, #{stats := Stats} = Result) ->
    Counts = maps:with([modules, functions, given_up], Stats),
    Report = (maps:with([findings, warnings, possible, skipped], Result))#{stats => Counts},
    native(#{report => #{format => Format, report => Report}}, Result).

%% Gives each place its end, or marks it `stale' if its file has changed since the beam was compiled.
-spec with_ends([stt:finding()], Result :: map()) -> [stt:finding()].
with_ends([], _) ->
    [];
with_ends(Findings, #{modules := Modules} = Result) ->
    Stale = [relative_path(File) || #{source := Source, outdated_by := Newer} <- Modules, File <- [Source, Newer]],
    Key = fun(Place) -> maps:with([file, line, column], Place) end,
    Starts = lists:usort([Key(Place) || #{trace := Trace} = Finding <- Findings, Place <- [Finding | Trace]]),
    Lines = binary:split(native(#{ends => Starts}, Result), <<"\n">>, [global, trim]),
    Numbers = [lists:map(fun binary_to_integer/1, binary:split(Line, <<" ">>)) || Line <- Lines],
    Ends = maps:from_list(lists:zip(Starts, Numbers)),
    Complete = fun(#{file := File, line := Line, column := Column} = Place) ->
        case {lists:member(File, Stale), map_get(Key(Place), Ends)} of
            {true, _} -> Place#{end_line => Line, end_column => Column, stale => true};
            {false, [EndLine, EndColumn]} -> Place#{end_line => EndLine, end_column => EndColumn}
        end
    end,
    [map_places(Complete, Finding) || Finding <- Findings].

-spec native(Task :: map(), Result :: map()) -> binary().
native(Task, Result) ->
    Texts = maps:from_list([{relative_path(File), Text} || {File, Text} <- maps:to_list(maps:get(texts, Result, #{}))]),
    case stt_nif:render(iolist_to_binary(json(#{task => Task, texts => Texts}))) of
        {ok, Text} -> Text;
        {error, Why} -> error({not_findings, Why})
    end.

-spec json(term()) -> iodata().
json(Map) when is_map(Map) -> [${, lists:join($,, [[json(K), $:, json(V)] || {K, V} <- maps:to_list(Map)]), $}];
json(List) when is_list(List) -> [$[, lists:join($,, [json(Element) || Element <- List]), $]];
json(Integer) when is_integer(Integer) -> integer_to_binary(Integer);
json(Boolean) when is_boolean(Boolean) -> atom_to_binary(Boolean);
json(Atom) when is_atom(Atom) -> json(atom_to_binary(Atom));
json(Text) -> [$", escaped(Text, Text, 0), $"].

%% The `Plain' bytes of `Text' before `Rest' need no escape.
-spec escaped(Rest :: binary(), Text :: binary(), Plain :: non_neg_integer()) -> iodata().
escaped(<<Byte, Rest/binary>>, Text, Plain) when Byte < $\s; Byte =:= $"; Byte =:= $\\ ->
    [binary:part(Text, 0, Plain), "\\u00", binary:encode_hex(<<Byte>>), escaped(Rest, Rest, 0)];
escaped(<<_, Rest/binary>>, Text, Plain) -> escaped(Rest, Text, Plain + 1);
escaped(<<>>, Text, _) -> Text.

-spec codes() -> [string()].
codes() -> [binary_to_list(Code) || {Code, _} <- stt_nif:code_pages()].

-spec explain(string()) -> {ok, binary()} | error.
explain(Code) -> maps:find(unicode:characters_to_binary(Code), maps:from_list(stt_nif:code_pages())).

-spec relative([stt:finding()]) -> [stt:finding()].
relative(Findings) ->
    Files = lists:usort([File || #{trace := Trace} = Finding <- Findings, #{file := File} <- [Finding | Trace]]),
    Shown = maps:from_list(lists:zip(Files, relative_paths(Files))),
    Show = fun(#{file := File} = Place) -> Place#{file := map_get(File, Shown)} end,
    [map_places(Show, Finding) || Finding <- Findings].

-spec is_warning(stt:finding()) -> boolean().
is_warning(Finding) -> maps:get(level, Finding, error) =:= warning.

%% Why the value is rejected, which the last step says.
-spec cause(stt:finding()) -> binary().
cause(#{trace := [_ | _] = Trace}) -> map_get(message, lists:last(Trace));
cause(_) -> <<>>.

%% Changes the finding itself, and each step of its trace.
-spec map_places(fun((map()) -> map()), stt:finding()) -> stt:finding().
map_places(Change, #{trace := Trace} = Finding) -> Change(Finding#{trace := lists:map(Change, Trace)}).

%% Relative to the current folder if it lies within it. rebar3's links and copies in `_build' lead to the real source.
-spec relative_path(unicode:chardata()) -> binary().
relative_path(Path) -> hd(relative_paths([Path])).

-spec relative_paths([unicode:chardata()]) -> [binary()].
relative_paths(Paths) ->
    Here = stt_path:absolute("."),
    [<<_/binary>> = unicode:characters_to_binary(stt_path:relative(original(Real), Here))
     || Real <- stt_path:all_real(Paths)].

-spec original(file:filename()) -> file:filename().
original(Path) ->
    case lists:splitwith(fun(Part) -> Part =/= "extras" end, lists:reverse(filename:split(Path))) of
        {Inside, ["extras", _Profile, "_build" | Root]} ->
            Original = filename:join(lists:reverse(Inside ++ Root)),
            hd([Original || filelib:is_regular(Original)] ++ [Path]);
        _ ->
            Path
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
