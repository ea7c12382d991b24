%% An escript as a module: how it is known, and what `escript' adds to its text.
-module(stt_escript).

-export([is_script/1, is_source/1, as_module/2, with_main/1]).

-define(SHEBANG, "\\A#!.*\\bescript\\b").
%% Up to three lines of header, and then an archive or a beam.
-define(COMPILED, "\\A(?:[#%].*\n){0,3}(?:PK\\x03|FOR1|\\x1f\\x8b)").
-define(START_BYTES, 4096).

%% By its extension, or else by its first line.
-spec is_script(file:filename()) -> boolean().
is_script(File) ->
    case filename:extension(File) of
        ".escript" -> true;
        "" -> re:run(start(File), ?SHEBANG) =/= nomatch;
        _ -> false
    end.

%% As opposed to a packed program, such as the `rebar3' that many repositories hold.
-spec is_source(file:filename()) -> boolean().
is_source(File) -> is_script(File) andalso re:run(start(File), ?COMPILED) =:= nomatch.

%% Only a regular file is opened, since a pipe would never answer.
-spec start(file:filename()) -> binary().
start(File) ->
    case filelib:is_regular(File, prim_file) andalso file:open(File, [read, raw, binary]) of
        {ok, Device} ->
            Read = file:read(Device, ?START_BYTES),
            _ = file:close(Device),
            case Read of {ok, Bytes} -> Bytes; _ -> <<>> end;
        _ ->
            <<>>
    end.

%% `escript' skips the first line, whatever it is. A script without a name gets one that no module beside it has.
-spec as_module(file:filename(), Text :: binary()) -> binary().
as_module(File, Text) ->
    _ = re:run(Text, ?COMPILED) =:= nomatch
        orelse stt_load_file:refuse("this escript holds compiled code; check the sources or beams that it was made of"),
    Body = case binary:split(Text, <<"\n">>) of [_, Rest] -> Rest; [_] -> <<>> end,
    Name = list_to_atom(lists:sublist(filename:basename(File, ".escript"), 240) ++ ".escript"),
    IsNamed = re:run(Body, "\\A(?:\\s|%.*+)*+-\\s*module\\b") =/= nomatch,
    iolist_to_binary([[["-module(", ascii(Name), ")."] || not IsNamed], $\n, Body]).

%% The script may be in either encoding.
-spec ascii(atom()) -> iodata().
ascii(Name) -> [$', [io_lib:format("\\x{~.16B}", [Char]) || Char <- atom_to_list(Name)], $'].

-spec with_main([tuple()]) -> [tuple()].
with_main([{attribute, Anno, module, _} = Module | Forms]) -> [Module, {attribute, Anno, export, [{main, 1}]} | Forms];
with_main([Form | Forms]) -> [Form | with_main(Forms)];
with_main([]) -> [].
