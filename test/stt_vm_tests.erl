%% The health of the VM that stt runs in. Each test has a VM of its own, with one scheduler of each CPU kind.
-module(stt_vm_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [scratch/1, write/3, faulty/1, run/1, run/2, places/1]).

vm_test_() ->
    Tests = [fun many_calls_at_once/0, fun a_thousand_calls_leave_nothing/0, fun killing_the_caller_ends_the_run/0,
             fun a_waiting_run_holds_no_scheduler/0, fun reloading_the_nif/0],
    [{atom_to_list(element(2, erlang:fun_info(Test, name))), {timeout, 300, fun() -> in_new_vm(Test) end}}
     || Test <- Tests].

one_dirty_io_scheduler_test_() ->
    Check = fun() -> stt:check("examples/ledger.erl", [no_cache]) end,
    [{timeout, 60, ?_assertMatch({ok, [_]}, in_new_vm(["+S", "2:2", "+SDcpu", "2:2", "+SDio", "1"], Check))},
     {timeout, 60, ?_assertMatch({error, {stopped, <<"stt needs a second dirty", _/binary>>}},
                                 in_new_vm(["+S", "1:1", "+SDio", "1"], Check))}].

in_new_vm(Test) -> in_new_vm(["+S", "1:1", "+SDcpu", "1:1"], Test).

in_new_vm(Flags, Test) ->
    Path = [filename:dirname(code:which(Module)) || Module <- [stt, ?MODULE]],
    {ok, Peer, _} = peer:start_link(#{connection => standard_io, args => Flags ++ ["-pa" | Path]}),
    try peer:call(Peer, erlang, apply, [Test, []], infinity) after peer:stop(Peer) end.

checker() ->
    File = write(scratch("vm"), "m.erl", faulty("m")),
    fun() -> ?assertMatch({ok, [#{line := 3, column := 10}]}, stt:check(File, [no_cache])) end.

%% Only Linux shows these two; elsewhere they are 0.
threads() -> length(filelib:wildcard("/proc/self/task/*")).

resident_bytes() ->
    case re:run(os:cmd("cat /proc/" ++ os:getpid() ++ "/status"), "VmRSS:\\s*(\\d+)", [{capture, [1], list}]) of
        {match, [Kilobytes]} -> 1024 * list_to_integer(Kilobytes);
        nomatch -> 0
    end.

until(IsMet) -> IsMet() orelse begin timer:sleep(5), until(IsMet) end.

%% More than there are dirty I/O schedulers.
many_calls_at_once() ->
    Check = checker(),
    [receive {'DOWN', Ref, _, _, Why} -> ?assertEqual(normal, Why) end
     || {_, Ref} <- [spawn_monitor(Check) || _ <- lists:seq(1, 30)]].

a_thousand_calls_leave_nothing() ->
    Check = checker(),
    Counts = fun() -> {threads(), erlang:system_info(process_count), erlang:system_info(port_count)} end,
    Use = fun() ->
        lists:foreach(fun erlang:garbage_collect/1, processes()),
        {erlang:system_info(atom_count), erlang:memory(total), resident_bytes()}
    end,
    [Check() || _ <- lists:seq(1, 20)],
    %% Each call lists the code path, which would take most of this test's time.
    true = code:set_path([code:lib_dir(compiler) ++ "/ebin", filename:dirname(code:which(stt))]),
    _ = {Use(), Counts()},
    {Before, {Atoms, Heap, Resident}} = {Counts(), Use()},
    [Check() || _ <- lists:seq(1, 1000)],
    until(fun() -> Counts() =< Before end),
    {AtomsAfter, HeapAfter, ResidentAfter} = Use(),
    ?assertEqual({Atoms, {messages, []}}, {AtomsAfter, process_info(self(), messages)}),
    ?assert(HeapAfter - Heap < 1_000_000, {Heap, HeapAfter}),
    %% The VM's allocators keep some freed heaps.
    ?assert(ResidentAfter - Resident < 30_000_000, {Resident, ResidentAfter}).

killing_the_caller_ends_the_run() ->
    (checker())(),
    {Test, Threads, Processes} = {self(), threads(), processes()},
    Progress = fun(checked, _, _) -> Test ! started; (read, _, _) -> ok end,
    Cache = scratch("vm_cache"),
    Modules = [erl_scan, gb_sets, dict, sets, queue, array, digraph, sofs, string, uri_string],
    Caller = spawn(fun() -> run(Modules, #{cache => Cache, jobs => 1, progress => Progress}) end),
    receive started -> exit(Caller, kill) end,
    until(fun() -> threads() =< Threads andalso processes() -- Processes =:= [] end),
    {messages, Later} = process_info(self(), messages),
    ?assert(length(Later) < length(Modules) - 1),
    %% What was cut short is not kept.
    Steps = fun(Options) -> map_get(costliest, map_get(stats, run(Modules, Options))) end,
    ?assertEqual(Steps(#{}), Steps(#{cache => Cache})).

%% The module never comes, so the native call lasts while this process runs and collects a large heap.
a_waiting_run_holds_no_scheduler() ->
    Test = self(),
    Coordinator = spawn(fun() -> receive Need -> Test ! Need, timer:sleep(infinity) end end),
    Session = stt_nif:open(Coordinator),
    Threads = threads(),
    {_, Ref} = spawn_monitor(fun() -> exit(stt_nif:analyse(Session, [<<"a">>, <<"b">>], check, 1)) end),
    receive {need, <<"a">>} -> ok end,
    Large = lists:seq(1, 1_000_000),
    garbage_collect(),
    ?assertEqual(1_000_000, length(Large)),
    exit(Coordinator, kill),
    receive {'DOWN', Ref, _, _, Why} -> ?assertEqual(nil, Why) end,
    until(fun() -> threads() =< Threads end).

reloading_the_nif() ->
    File = write(scratch("vm"), "m.erl", faulty("m")),
    [?assertEqual({[{"m", 3, 10}], {module, stt_nif}}, {places(run([File])), c:l(stt_nif)}) || _ <- lists:seq(1, 3)].
