%% Writing a report or a baseline: never over a file that is plainly not stt's, and never by half.
-module(stt_output_file).

-export([check/2, write/2, format_error/1]).

-include_lib("kernel/include/file.hrl").

%% How each kind of stt's output starts.
-define(REPORTS, [
    "\\s*\\z",
    "(?:\\e\\[[0-9;]*m)*(?:error|warning)[[\\e]",       % text
    "[^\\n]+:\\d+:\\d+: [^\\n]*\\]\\n",                 % short
    "::(?:error|notice) ",                              % github
    "\\{\\s*\"version\": 1,\\s*\"findings\"",           % json
    "\\{\\s*\"\\$schema\": \"[^\"]*sarif",              % sarif
    "[^\\s%#:.]+[:.]\\S+\\([^\\n]*\\) -> ",             % --types
    "[^\\s%#]+\\.(?:[exyh]rl|exs?|stt):\\d+\\b",        % why
    "module \\S+\\nfile \"",                            % --emit lang
    "[A-Z]\\S*(?: x\\d+)* -> ",                         % --emit pmrs
    "\\S+/\\d+\\n  1\\. ",                              % --emit carta
    "digraph \"[^\\n]*\" \\{\\n  rankdir=LR;"           % --emit dot
]).

%% Whether this kind of output may replace what is there.
-spec check(file:filename(), report | baseline) -> {ok, ok} | {error, term()}.
check(File, Kind) ->
    case not is_stream(File) andalso file:read_file(File) of
        {ok, Text} ->
            case is_ours(Kind, Text) of
                true -> {ok, ok};
                false -> {error, {?MODULE, {foreign, File, Kind}}}
            end;
        {error, eacces} -> {error, {?MODULE, {unwritable, File, eacces}}};
        _ -> {ok, ok}
    end.

-spec is_ours(report | baseline, binary()) -> boolean().
is_ours(baseline, Text) -> re:run(Text, "\\A\\s*\\z") =/= nomatch orelse stt_baseline:is_baseline(Text);
is_ours(report, Text) -> lists:any(fun(Start) -> re:run(Text, Start, [anchored]) =/= nomatch end, ?REPORTS).

%% A device or a pipe, which is written to and not replaced.
-spec is_stream(file:filename()) -> boolean().
is_stream(File) ->
    case file:read_file_info(File) of
        {ok, #file_info{type = Type}} when Type =:= device; Type =:= other -> true;
        _ -> lists:member(filename:dirname(stt_path:absolute(File)), ["/dev", "/dev/fd"])
    end.

-spec write(file:filename(), unicode:chardata()) -> {ok, ok} | {error, term()}.
write(File, Text) ->
    Bytes = unicode:characters_to_binary(Text),
    Written = case is_stream(File) of
                  true -> file:write_file(File, Bytes);
                  false -> replace(stt_path:real(File), Bytes)
              end,
    case Written of
        ok -> {ok, ok};
        {error, Why} -> {error, {?MODULE, {unwritable, File, Why}}}
    end.

-spec replace(file:filename(), binary()) -> ok | {error, atom()}.
replace(File, Bytes) ->
    Draft = filename:join(filename:dirname(File), lists:concat([".stt-", os:getpid(), "-", erlang:unique_integer()])),
    try
        ok = file:write_file(Draft, Bytes, [exclusive, sync]),
        _ = [file:change_mode(Draft, Mode) || {ok, #file_info{mode = Mode}} <- [file:read_file_info(File)]],
        ok = file:rename(Draft, File)
    catch
        error:{badmatch, {error, _} = Error} -> _ = file:delete(Draft), Error
    end.

-spec format_error(term()) -> unicode:chardata().
format_error({foreign, File, Kind}) ->
    ["refusing to overwrite ", File, ", which is not a ", atom_to_list(Kind), " of stt; name another file after ",
     case Kind of report -> "--output"; baseline -> "--write-baseline" end, ", or remove this one"];
format_error({unwritable, File, Why}) ->
    ["cannot write ", File, ": ", file:format_error(Why), "; name a file in a folder that you can write to"].
