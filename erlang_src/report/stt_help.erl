%% What to try, where a finding comes from the release of OTP and not from the code alone.
-module(stt_help).

-export([add/2]).

-spec add([stt:finding()], Result :: map()) -> [stt:finding()].
add([], _) ->
    [];
add(Findings, #{modules := Modules, skipped := Skipped}) ->
    Sources = [File || #{source := File} <- Modules] ++ [File || #{file := File} <- Skipped],
    Folders = lists:usort(lists:map(fun filename:dirname/1, Sources)),
    Own = [Folder || Folder <- Folders, not stt_path:is_within(stt_path:absolute(Folder), code:lib_dir())],
    Callees = lists:usort([Module || Finding <- Findings, Module <- callee_module(Finding)]),
    Clashes = maps:from_list([{Module, File} || Module <- Callees, is_sticky(Module), Folder <- Own,
                                                File <- [filename:join(Folder, <<Module/binary, ".erl">>)],
                                                filelib:is_regular(File)]),
    [case clash(Finding, Clashes) ++ missing(Finding) of
         [Help | _] -> Finding#{help => unicode:characters_to_binary(Help)};
         [] -> Finding
     end || Finding <- Findings].

-spec callee_module(stt:finding()) -> [binary()].
callee_module(#{message := Message}) ->
    [Module || {match, [Module]} <- [re:run(Message, "\\b([a-z]\\w*):\\w+/\\d", [{capture, [1], binary}])]].

%% Every VM needs the modules of kernel and stdlib.
-spec is_sticky(Module :: binary()) -> boolean().
is_sticky(Module) -> is_in_otp("{kernel,stdlib}", Module).

-spec is_in_otp(Applications :: string(), Module :: binary()) -> boolean().
is_in_otp(Applications, Module) ->
    filelib:wildcard(Applications ++ "-*/ebin/" ++ binary_to_list(Module) ++ ".beam", code:lib_dir()) =/= [].

-spec clash(stt:finding(), #{Module :: binary() => file:filename_all()}) -> [unicode:chardata()].
clash(Finding, Clashes) ->
    [[stt_report:relative_path(File), " clashes with OTP's own ", Module, ", and only one of them can be loaded; "
      "rename it, or give --unknown-mod ", Module]
     || Module <- callee_module(Finding), #{Module := File} <- [Clashes]].

-spec missing(stt:finding()) -> [unicode:chardata()].
missing(#{tool := Tool} = Finding) when Tool =/= <<"dialyzer">> ->
    Pattern = "(?:^|, ):?([a-z]\\w*) exports no (\\w+)/(\\d+)(?!.*(?:did you mean|private))",
    case re:run(stt_report:cause(Finding), Pattern, [{capture, all_but_first, binary}]) of
        {match, [Module, Function, Arity]} ->
            [in_this_release(Module, Function, binary_to_integer(Arity)) || is_in_otp("*", Module)];
        nomatch ->
            []
    end;
missing(_) ->
    [].

-spec in_this_release(Module :: binary(), Function :: binary(), arity()) -> unicode:chardata().
in_this_release(Module, Function, Arity) ->
    %% Loading the table makes the atoms of all the functions that it knows.
    _ = code:ensure_loaded(otp_internal),
    try otp_internal:obsolete(binary_to_existing_atom(Module), binary_to_existing_atom(Function), Arity) of
        {removed, Advice} when is_list(Advice) -> ["OTP has removed it; ", Advice];
        _ -> other_release()
    catch
        error:badarg -> other_release()
    end.

-spec other_release() -> unicode:chardata().
other_release() ->
    ["stt runs on OTP ", erlang:system_info(otp_release), "; if the code is for another release, run stt on that one"].
