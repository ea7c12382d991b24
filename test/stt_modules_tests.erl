%% What one module's findings owe to the others: servers that they register, and errors that they raise.
-module(stt_modules_tests).

-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [scratch/1, write/3, run/2]).

module(Folder, Name, Functions) ->
    write(Folder, Name ++ ".erl", ["-module(", Name, ").\n-compile([export_all, nowarn_export_all]).\n", Functions]).

codes(Folder) ->
    #{findings := Findings, skipped := []} = run([Folder], #{cache => filename:join(Folder, "cache")}),
    [{binary_to_list(Module), binary_to_list(Code)} || #{module := Module, code := Code} <- Findings].

starts(Name, Callback) -> ["start() -> gen_server:start({local, ", Name, "}, ", Callback, ", [], []).\n"].

server(Folder, Name, Request) ->
    module(Folder, Name, ["init([]) -> {ok, 0}.\nhandle_call(", Request, ", _, S) -> {reply, ok, S}.\n",
                          "handle_cast(", Request, ", S) -> {noreply, S}.\n"]).

a_name_counts_while_it_is_registered_for_one_module_test() ->
    Folder = scratch("servers"),
    server(Folder, "store", "get"),
    module(Folder, "client", "ask() -> gen_server:call(shop, put).\n"),
    ?assertEqual([], codes(Folder)),
    module(Folder, "boot", starts("shop", "store")),
    ?assertEqual([{"client", "server_request"}], codes(Folder)),
    server(Folder, "stock", "put"),
    module(Folder, "other_boot", starts("shop", "stock")),
    ?assertEqual([], codes(Folder)).

%% The values of the cast and the start must reach the matches, or those would be reported too.
a_cast_or_start_that_crashes_the_server_still_returns_test() ->
    Folder = scratch("harm"),
    server(Folder, "store", "get"),
    module(Folder, "client", [starts("shop", "store"),
                              "tell(B) -> ok = case B of true -> gen_server:cast(shop, put); _ -> error end.\n",
                              "boot(B) -> {error, _} = case B of true -> gen_server:start(store, x, []);\n",
                              "                                  _ -> no end.\n"]),
    ?assertEqual([{"client", "server_request"}, {"client", "server_init"}], codes(Folder)).

only_an_error_that_names_the_arguments_counts_test() ->
    Folder = scratch("refusals"),
    module(Folder, "sizes", ["of_a(X) when is_list(X) -> length(X); of_a(X) -> error(badarg, [X]).\n",
                             "of_b(X) when is_list(X) -> length(X); of_b(_) -> error(badarg).\n",
                             "of_c(X) -> error(badarg, [X]).\n"]),
    module(Folder, "a", "run() -> sizes:of_a(1).\n"),
    module(Folder, "b", "run() -> sizes:of_b(1).\n"),
    module(Folder, "c", "run() -> sizes:of_c(1).\n"),
    ?assertEqual([{"a", "badarg"}], codes(Folder)).

the_helpers_that_the_asn1_compiler_copies_have_other_users_test() ->
    Folder = scratch("asn1"),
    Code = "-export([f/1]).\nf(X) -> byte_size(untag(X)).\nuntag({_, V}) -> V;\nuntag([_ | _] = L) -> L.\n",
    write(Folder, "generated.erl", ["-module(generated).\n-asn1_info([]).\n", Code]),
    write(Folder, "written.erl", ["-module(written).\n", Code]),
    ?assertEqual([{"written", "doomed_result"}], codes(Folder)).

a_probe_may_live_in_another_module_test() ->
    Folder = scratch("probes"),
    module(Folder, "compat", "has(M, F, A) -> erlang:function_exported(M, F, A).\nis_on() -> get(on).\n"),
    module(Folder, "probed", "run(L) -> compat:has(lists, twirl, 1) andalso lists:twirl(L).\n"),
    module(Folder, "unprobed", "run(L) -> compat:is_on() andalso lists:twirl(L).\n"),
    ?assertEqual([{"unprobed", "undef"}], codes(Folder)).

a_test_may_announce_the_crash_that_it_causes_test() ->
    Folder = scratch("announced"),
    module(Folder, "shop", "pay(open, Sum) -> Sum.\n"),
    module(Folder, "named_SUITE", "closed(_) -> log_filter:ignore(shop, pay, 2), shop:pay(closed, 1).\n"),
    module(Folder, "other_SUITE", "closed(_) -> log_filter:ignore(shop, open, 0), shop:pay(closed, 1).\n"),
    ?assertEqual([{"other_SUITE", "function_clause"}], codes(Folder)).

a_missing_function_has_no_consequences_test() ->
    Folder = scratch("missing"),
    module(Folder, "ids", "find(none) -> {error, none}; find(Id) -> {ok, binary:twirl(Id)}.\n"),
    module(Folder, "client", "run(Id) -> {ok, Found} = ids:find(Id), Found.\n"),
    ?assertEqual([{"ids", "undef"}], codes(Folder)).
