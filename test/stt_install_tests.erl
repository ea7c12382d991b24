%% The scripts that set up and build, in a copy of the checkout, with stand-ins for cargo and apt-get.
-module(stt_install_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2, matches/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

%% As cargo does, it builds where it is set to and says where that is. It logs each build.
-define(CARGO,
    "#!/bin/sh\n"
    "[ $1 = build ] || { printf 'cargo 1.99.0\\nhost: %s\\n' \"${HOST:-some-linux-gnu}\"; exit; }\n"
    "echo \"$* ${RUSTFLAGS:-}\" >>\"$HOME/builds\"\n"
    "out=${CARGO_TARGET_DIR:-$HOME/configured}/release; mkdir -p \"$out\"\n"
    "[ -z \"${BROKEN:-}\" ] || exit 101\n"
    "echo built >\"$out/libstt_nif.so\"; printf '{\"filenames\":[\"%s\"],\"fresh\":false}\\n' \"$out/libstt_nif.so\"\n"
).

%% A home folder, whose `bin' is all of the PATH.
home() ->
    Home = scratch("install"),
    Tools = "sh sed find sort xargs tail head cut sha256sum shasum uname cmp cp mv rm mkdir dirname grep env",
    {0, _} = command(Home, ["mkdir bin; for t in ", Tools, "; do p=$(command -v $t) && ln -s $p bin; done; true"]),
    tool(Home, "cargo", ?CARGO),
    Home.

tool(Home, Name, Script) -> ok = file:change_mode(write(Home, ["bin/", Name], Script), 8#755).

copy(Home, Name) ->
    Files = ["native/stt_nif/src/lib.rs", "native/stt_nif/Cargo.toml", "docs/codes/badarg.md"],
    [write(Home, [Name, $/, File], "") || File <- Files],
    {0, _} = command(root(), ["cp -R Cargo.toml Cargo.lock scripts '", Home, $/, Name, "'"]),
    Name.

run(Home, Settings, Script) -> command(Home, ["env -i HOME=\"$PWD\" PATH=\"$PWD/bin\" ", Settings, " sh ", Script]).

build(Home, Settings, Copy) -> run(Home, Settings, [Copy, "/scripts/build-nif"]).

builds(Home) ->
    [Line || {ok, Log} <- [file:read_file(filename:join(Home, "builds"))], Line <- string:lexemes(Log, "\n")].

nif(Home, Copy) -> file:read_file(filename:join([Home, Copy, "priv/stt_nif.so"])).

one_build_serves_every_project_and_leaves_nothing_test_() -> ?SLOW(begin
    Home = home(),
    ?assertMatch({101, _}, build(Home, "BROKEN=1", copy(Home, "one"))),
    ?assertMatch({0, _}, build(Home, "", "one")),
    ?assertEqual({0, <<>>}, build(Home, "", copy(Home, "two"))),
    ?assertEqual({2, {ok, <<"built\n">>}}, {length(builds(Home)), nif(Home, "two")}),
    ?assertEqual([], filelib:wildcard("**/release", Home)),
    write(Home, [copy(Home, "newer"), "/native/stt_nif/src/lib.rs"], "// Another version.\n"),
    ?assertMatch({{0, _}, [_, _, _]}, begin Built = build(Home, "", "newer"), {Built, builds(Home)} end)
end).

a_checkout_is_built_where_cargo_is_set_to_test_() -> ?SLOW(begin
    Home = home(),
    ok = file:make_dir(filename:join([Home, copy(Home, "checkout"), "target"])),
    write(Home, ".cargo/config.toml", "[build]\ntarget = \"wasm32-unknown-unknown\"\n"),
    ?assertMatch({0, _}, build(Home, "HOST=some-linux-musl", "checkout")),
    ?assertEqual({ok, <<"built\n">>}, nif(Home, "checkout")),
    ?assertEqual(["configured/release"], filelib:wildcard("**/release", Home)),
    matches({0, builds(Home)}, "--target some-linux-musl .*-crt-static")
end).

without_cargo_test_() -> ?SLOW(begin
    Home = home(),
    ok = file:delete(filename:join(Home, "bin/cargo")),
    {1, Text} = build(Home, "", copy(Home, "one")),
    ?assertMatch({match, _}, re:run(Text, "\\Astt: cargo is not on the PATH; [^\n]*rustup[^\n]*STT_NIF[^\n]*\n\\z")),
    ?assertMatch({1, <<"stt: STT_NIF is /absent", _/binary>>}, build(Home, "STT_NIF=/absent", "one")),
    ?assertEqual({0, <<>>}, build(Home, ["STT_NIF='", write(Home, "mine.so", "mine"), "'"], "one")),
    ?assertEqual({ok, <<"mine">>}, nif(Home, "one"))
end).

%% Debian's rebar3 depends on GTK and WebKit.
the_demo_installs_no_rebar3_test_() -> ?SLOW(begin
    Home = home(),
    tool(Home, "id", "#!/bin/sh\necho 0\n"),
    tool(Home, "apt-get", "#!/bin/sh\necho \"$*\"\n"),
    SetUp = [copy(Home, "one"), "/scripts/set-up"],
    matches(run(Home, "", SetUp), "^install .*--no-install-recommends erlang-nox erlang-dev gcc libc6-dev$"),
    matches(run(Home, "", [SetUp, " test"]), "^install .* rebar3")
end).

a_checkout_builds_without_rebar3_test_() -> ?SLOW(begin
    Home = home(),
    Folder = filename:join(Home, copy(Home, "one")),
    {0, _} = command(root(), ["cp -R bin erlang_src examples '", Folder, "'"]),
    {0, _} = command(Home, "for t in erl erlc ln readlink basename; do ln -s $(command -v $t) bin; done"),
    ?assertEqual({0, <<>>}, run(Home, ["STT_NIF='", root(), "/priv/stt_nif.so'"], "one/scripts/build")),
    matches(command(Folder, "bin/stt --version && bin/stt examples/peano.erl"), "1 finding in 1 module")
end).
