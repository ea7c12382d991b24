%% Dialyzer's warnings as findings, merged with stt's own.
-module(stt_dialyzer).

-export([planned/2, run/2, merge/2]).

%% The kinds of warning that say that a place fails, and can therefore be the same fault as a finding.
-define(FAILURES, [
    call, apply, app_call, fun_app_args, fun_app_no_fun, bin_construction, map_update, pattern_match, record_match,
    guard_fail, guard_fail_pat, neg_guard_fail, call_to_missing, callback_type_mismatch
]).

%% On a plan's files. Dialyzer knows no parse transform of the build, so it gets a source's beam if that is up to date.
-spec planned([file:filename()], stt_plan:plan()) -> [tuple()] | {error, unicode:chardata()}.
planned(Files, #{options := Options, loading := Loading, project := Project}) ->
    Builds = [{File, stt_builds:of_file(File, Loading)} || File <- Files],
    Macros = maps:get(defines, Options, []),
    Inputs = [hd([Beam || Macros =:= [], [Beam | _] <- [stt_builds:beams(File, Build)],
                          stt_path:modified(Beam) >= stt_path:modified(File)] ++ [File]) || {File, Build} <- Builds],
    ErlOpts = lists:uniq([Option || {_, #{erl_opts := Built}} <- Builds, Option <- Built]),
    Defines = [if is_atom(Macro) -> {Macro, true}; true -> Macro end || Macro <- Macros]
        ++ [{Name, true} || {d, Name} <- ErlOpts] ++ [{Name, Value} || {d, Name, Value} <- ErlOpts],
    Includes = maps:get(include_dirs, Options, []) ++ [Folder || {i, Folder} <- ErlOpts, filelib:is_dir(Folder)],
    Plt = lists:sublist([{init_plt, File} || File <- [Given || #{plt := Given} <- [Options]] ++ plts(Project)], 1),
    run(Inputs, [{include_dirs, Includes}, {defines, lists:ukeysort(1, Defines)} | Plt]).

%% Those that the project's build tool has made in its usual place.
-spec plts(stt_project:project() | none) -> [file:filename()].
plts(#{tool := rebar3, root := Root, profile := Profile}) ->
    Name = ["rebar3_", erlang:system_info(otp_release), ".*_plt"],
    [filename:join(Root, File) || Built <- [Profile, default],
                                  File <- filelib:wildcard(filename:join(["_build", Built, Name]), Root)];
plts(#{tool := erlang_mk, root := Root}) ->
    [filename:join(Root, File) || File <- filelib:wildcard(".*.plt", Root)];
plts(_) ->
    [].

-spec run([file:filename()], [tuple()]) -> [tuple()] | {error, unicode:chardata()}.
run(Files, Settings) ->
    Groups = [{byte_code, ".beam"}, {src_code, ".erl"}],
    try
        [
            Warning
         || {From, Extension} <- Groups,
            [_ | _] = Group <- [[File || File <- Files, filename:extension(File) =:= Extension]],
            Warning <- dialyzer:run([{files, Group}, {from, From}, {check_plt, false} | Settings])
        ]
    catch
        throw:{dialyzer_error, Why} -> {error, [lists:join($\s, string:lexemes(Why, " \n")), remedy(Why)]};
        error:undef -> {error, "Dialyzer is not installed; add OTP's dialyzer application"}
    end.

-spec remedy(unicode:chardata()) -> string().
remedy(Why) ->
    case string:find(string:lowercase(Why), "plt") of
        nomatch -> "";
        _ -> "; make a PLT with dialyzer --build_plt, and name it with --plt"
    end.

%% Sorted by place. One fault appears once, and a "no local return" that stt explains becomes a step of its cause.
%% What Dialyzer reports fails the build, so a warning of stt's that it confirms becomes an error.
-spec merge([stt:finding()], [tuple()]) -> [stt:finding()].
merge(Findings, Warnings) ->
    {Effects, Causes} = lists:partition(fun({_, _, {Kind, _}}) -> Kind =:= no_return end, Warnings),
    {Own, Others} = lists:foldl(fun add/2, {Findings, []}, Causes ++ Effects),
    Keyed = [{{File, Line, Column}, F}
             || #{file := File, line := Line, column := Column} = F <- Own ++ lists:reverse(Others)],
    [Finding || {_, Finding} <- lists:keysort(1, Keyed)].

-spec add(tuple(), {[stt:finding()], [stt:finding()]}) -> {[stt:finding()], [stt:finding()]}.
add({_, _, {Kind, Args}} = Warning, {Own, Others}) ->
    #{file := File, line := Line} = New = finding(Warning),
    IsSame = fun(#{file := OwnFile, line := OwnLine, function := Function, arity := Arity} = Finding) ->
        is_same_file(OwnFile, File) andalso
            case {Kind, Args} of
                {no_return, [_, F, A]} when is_atom(F) ->
                    {atom_to_binary(F), A} =:= {Function, Arity} andalso not stt_report:is_warning(Finding);
                _ -> OwnLine =:= Line andalso lists:member(Kind, ?FAILURES)
            end
    end,
    case lists:splitwith(fun(Finding) -> not IsSame(Finding) end, Own) of
        {_, []} ->
            {Own, [New | Others]};
        {Before, [#{trace := Trace, file := OwnFile} = Same | After]} when Kind =:= no_return ->
            Message = <<"Dialyzer: this has no local return">>,
            Step = (maps:with([line, column], New))#{file => OwnFile, message => Message},
            {Before ++ [Same#{trace := [Step | Trace]} | After], Others};
        {Before, [Same | After]} ->
            {Before ++ [maps:remove(level, Same#{tool := <<"both">>}) | After], Others}
    end.

%% Dialyzer keeps the path that the compiler was given, which may be relative to another folder.
-spec is_same_file(binary(), binary()) -> boolean().
is_same_file(Own, Other) ->
    Own =:= Other orelse (not filelib:is_regular(Other) andalso filename:basename(Own) =:= filename:basename(Other)).

-spec finding(tuple()) -> stt:finding().
finding({Tag, Place, {Kind, _} = Message}) ->
    File = element(1, Place),
    {Line, Column} =
        case element(2, Place) of
            {_, _} = Location -> Location;
            OnlyLine -> {OnlyLine, 0}
        end,
    Text = dialyzer:format_warning({Tag, {"f", 1}, Message}, [{indent_opt, false}]),
    #{
        tool => <<"dialyzer">>,
        code => atom_to_binary(Kind),
        file => stt_report:relative_path(File),
        line => Line,
        column => Column,
        module => unicode:characters_to_binary(filename:rootname(filename:basename(File))),
        function => <<>>,
        arity => 0,
        message => unicode:characters_to_binary(lists:join($\s, tl(string:lexemes(Text, " \n")))),
        trace => []
    }.
