%% Words for a syntax error that OTP's own do not explain.
-module(stt_syntax_error).

-export([explain/3]).

%% The error and its remedy, or `none' if OTP's words will do.
-spec explain(file:filename(), Line :: non_neg_integer(), Words :: unicode:chardata()) -> unicode:chardata() | none.
explain(File, Line, Words) ->
    Release = list_to_integer(erlang:system_info(otp_release)),
    Lines = [Text || {ok, Source} <- [file:read_file(File)], Text <- binary:split(Source, <<"\n">>, [global])],
    UpToError = lists:join($\n, lists:sublist(Lines, Line)),
    Said = unicode:characters_to_binary(Words),
    case [{What, Since} || {What, Since, Error, Code} <- newer_syntax(), Since > Release,
                           re:run(Said, Error) =/= nomatch, re:run(UpToError, Code) =/= nomatch] of
        [{What, Since} | _] ->
            io_lib:format("~ts; ~ts needs OTP ~b, and stt runs on OTP ~b; run stt on a newer release",
                          [Words, What, Since, Release]);
        [] when Said =:= <<"syntax error before: ">> ->
            "syntax error: the file ends in the middle of a form; add the bracket, `end` or `.` that is missing";
        [] ->
            none
    end.

%% With the release that brought it, a pattern for the error, and one for the source up to the end of the error's line.
-spec newer_syntax() -> [{What :: string(), Since :: pos_integer(), Error :: string(), Code :: string()}].
newer_syntax() ->
    [{"a map generator", 26, "before: ':='", ":=.*<-.*\\z"},
     {"a map comprehension", 26, "before: '\\|\\|'", "#\\{[^#]*=>[^#]*\\|\\|.*\\z"},
     {"a sigil", 27, "before: '~'", "~[bBsS]?[\"(\\[{</|'`#].*\\z"},
     {"a triple-quoted string", 27, "syntax error|unterminated", "(?m)\"\"\"\\s*$"},
     {"`maybe` without -feature(maybe_expr, enable)", 27, "syntax error",
      "\\A(?![\\s\\S]*maybe_expr)[\\s\\S]*(?:->|=|\\n)\\s*maybe\\s+(?:[\\w{\\[].*\\s*)?\\z"},
     {"a strict generator", 28, "syntax error", "<:[-=].*\\z"},
     {"a zip generator", 28, "syntax error|illegal character", "&&.*\\z"},
     {"-nominal", 28, "bad attribute|syntax error", "-nominal\\s.*\\z"}].
