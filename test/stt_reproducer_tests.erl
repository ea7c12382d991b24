%% Each reproducer is run on the BEAM, and must fail as its finding says.
-module(stt_reproducer_tests).

-include_lib("eunit/include/eunit.hrl").

-export([fails_as_said/1]).

%% How long a server may take to crash once the reproducer has returned.
-define(PATIENCE_MS, 5000).

cases_test_() ->
    {timeout, 240, fun() ->
        Folder = filename:join([stt_test_support:root(), "test", "cases"]),
        Findings = reproduce(filelib:wildcard(filename:join([Folder, "*", "*.erl"]))),
        Codes = [Code || #{code := Code, reproducer := _} <- Findings],
        %% The interpreter stops at messages, timers and state machines.
        Plain = [Finding || #{file := File} = Finding <- Findings, re:run(File, "/(processes|behaviours)/") =:= nomatch],
        ?assert(length([Calls || #{reproducer := Calls} <- Plain]) * 5 > length(Plain) * 4),
        ?assertEqual([], lists:usort([Code || #{code := Code} <- Findings]) -- Codes)
    end}.

arguments_are_found_test_() ->
    expect("-export([guarded/2, nested/1, framed/1, mapped/1, scaled/1, applied/2, keyed/1, cleaned/0]).\n"
           "guarded(N, Unused) when is_integer(N), N > 100 -> {Unused, only(N)}; guarded(_, _) -> ok.\n"
           "nested(#{kind := {'A b', [X | _]}}) -> only({X}); nested(_) -> ok.\n"
           "framed(<<\"GET \", Rest/binary>>) -> only(Rest); framed(_) -> ok.\n"
           "mapped(L) -> lists:map(fun(X) -> only([X]) end, L).\n"
           "scaled(F) when is_float(F) -> only(F / 2).\n"
           "applied(F, X) -> case F(X) of {ok, _} -> only(b); _ -> ok end.\n"
           "keyed(#{a := _} = M) -> case M of #{b := 2} -> only(c); _ -> ok end.\n"
           "cleaned() -> try only(d) after put(state, done) end.\n",
           ["m:guarded(101, 1)", "m:nested(#{kind => {'A b', [1]}})", "m:framed(<<\"GET \">>)", "m:mapped([1])",
            "m:scaled(1.0)", "m:applied(fun(_) -> {ok, 1} end, 1)", "m:keyed(#{a => 1, b => 2})", "m:cleaned()"]).

earlier_calls_make_what_is_needed_test_() ->
    expect("-export([new/0, peek/1, open/0, find/1, start/0, ask/1, init/1, handle_call/3]).\n"
           "-record(box, {size}).\n"
           "new() -> #box{size = 0}.\n"
           "peek(#box{size = Size}) -> only({Size}).\n"
           "open() -> ets:new(things, [named_table]).\n"
           "find(Key) -> case ets:lookup(things, Key) of [] -> only(none); [Row] -> Row end.\n"
           "start() -> gen_server:start(?MODULE, 0, []).\n"
           "ask(Pid) -> only([gen_server:call(Pid, count)]).\n"
           "init(N) -> logger:info(\"starting with ~p\", [N]), {ok, N}.\n"
           "handle_call(count, _, N) -> {reply, N, N}.\n",
           ["R1 = m:new(), m:peek(R1)", "m:open(), m:find(a)", "{ok, R1} = m:start(), m:ask(R1)"]).

nothing_harmful_or_hidden_is_offered_test_() ->
    expect("-export([before/1, afterwards/1, foreign/0, caught/0, named/1, cast/1, init/1, handle_cast/2]).\n"
           "before(File) -> file:delete(File), only(b).\n"
           "afterwards(File) -> try only(b) after file:delete(File) end.\n"
           "foreign() -> ets:delete(ac_tab, key), only(b).\n"
           "caught() -> try only(b) catch _:_ -> ok end.\n"
           "named(Module) -> Module:stop(), only(b).\n"
           "cast(File) -> {ok, P} = gen_server:start(?MODULE, 0, []), gen_server:cast(P, b), file:delete(File).\n"
           "init(N) -> {ok, N}.\n"
           "handle_cast(a, N) -> {noreply, N}.\n",
           []).

expect(Functions, Expected) ->
    {timeout, 60, fun() ->
        Source = ["-module(m).\n", Functions, "only(a) -> ok.\n"],
        Findings = reproduce([stt_test_support:write(stt_test_support:scratch("reproducer"), "m.erl", Source)]),
        ?assert(length(Findings) >= 3),
        ?assertEqual(Expected, [binary_to_list(Calls) || #{reproducer := Calls} <- Findings])
    end}.

reproduce(Paths) ->
    {ok, #{findings := Findings, skipped := []}} = stt_run:run(Paths, #{cache => false}),
    #{level := Level} = logger:get_primary_config(),
    logger:set_primary_config(level, none),
    try
        ?assertEqual([], [Calls || #{reproducer := Calls} = Finding <- Findings, not with_module(Finding)])
    after
        logger:set_primary_config(level, Level)
    end,
    Findings.

%% A case's other modules are named `CASE__PART'.
with_module(#{file := File} = Finding) ->
    [Case | _] = string:split(filename:basename(unicode:characters_to_list(File), ".erl"), "__"),
    Folder = filename:dirname(unicode:characters_to_list(File)),
    Modules = [load(filename:join(Folder, Name)) || Name <- filelib:wildcard(Case ++ "{,__*}.erl", Folder)],
    try
        fails_as_said(Finding)
    after
        [{code:delete(Module), code:purge(Module)} || Module <- Modules]
    end.

load(File) ->
    {ok, Module, Beam} = compile:file(File, [binary, return_errors]),
    {module, Module} = code:load_binary(Module, "reproducer", Beam),
    Module.

%% Whether the process that evaluates the reproducer, or one that it starts, ends as the finding says.
fails_as_said(#{reproducer := Calls} = Finding) ->
    await(Finding, [stt_test_support:traced_shell(Calls)]).

await(Finding, Started) ->
    receive
        {trace, _, spawn, Pid, _} -> await(Finding, [Pid | Started]);
        {trace, Pid, exit, Reason} ->
            case lists:member(Pid, Started) andalso is_as_said(Finding, Reason) of
                true -> stop(Started), true;
                false -> await(Finding, Started)
            end;
        Other when element(1, Other) =:= trace -> await(Finding, Started)
    after ?PATIENCE_MS ->
        stop(Started),
        false
    end.

stop(Pids) ->
    [receive {'DOWN', Monitor, _, _, _} -> ok end || Pid <- Pids, Monitor <- [monitor(process, Pid)], exit(Pid, kill)].

is_as_said(#{code := <<"callback_result">>}, Reason) ->
    lists:prefix("bad_return", atom_to_list(tag(Reason)));
is_as_said(#{code := <<"bad_format">>}, Reason) ->
    tag(Reason) =:= badarg;
is_as_said(#{code := Code, trace := Steps}, {Error, [_ | _] = Stack}) ->
    case atom_to_binary(tag(Error)) of
        Code -> true;
        _ ->
            is_raised_elsewhere(Code) andalso lists:any(fun(Call) -> is_at(lists:last(Steps), Error, Call) end, Stack)
    end;
is_as_said(_, _) ->
    false.

is_raised_elsewhere(Code) ->
    lists:member(hd(string:split(Code, "_")), [<<"doomed">>, <<"server">>, <<"rejected">>]).

%% The BEAM places a failure of clauses at their start, and the last step may be at a later one.
is_at(#{file := File, line := Line}, Error, {Module, _, _, Notes}) ->
    Raised = proplists:get_value(line, Notes),
    filename:basename(File, ".erl") =:= atom_to_binary(Module)
        andalso (Raised =:= Line orelse (Raised < Line andalso lists:suffix("_clause", atom_to_list(tag(Error))))).

tag(Reason) when tuple_size(Reason) > 0 -> tag(element(1, Reason));
tag(Reason) when is_atom(Reason) -> Reason;
tag(_) -> none.
