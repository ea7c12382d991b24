%% `--since' and `--changed': a branch fails for what it broke, wherever that shows, and for nothing else.
-module(stt_history_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, tree/2, write/3, command/2, stt/2, reported/1, matches/2, faulty/1, doubtful/2]).

-define(SLOW(Body), {timeout, 120, ?_test(Body)}).

module(Name, Code) -> {["src/", Name, ".erl"], ["-module(", Name, "). -compile(export_all).\n", Code, $\n]}.

%% It is in a folder of its repository. `old' has a finding, and calls a function that the changes below are in.
project(More) ->
    Files = [{"rebar.config", ""}, {".gitignore", "_build\n"},
             {"src/shop.app.src", "{application, shop, [{vsn, \"1\"}]}.\n"},
             {"include/shop.hrl", "-define(ITEMS, [a]).\n"},
             module("old", "f(a) -> length(a).\ng() -> shop_price:get()."),
             module("shop_price", "get() -> {ok, 1}."),
             module("shop_cart", "total() -> {ok, Price} = shop_price:get(), Price.\n"
                                 "-include_lib(\"shop/include/shop.hrl\").\ncount() -> length(?ITEMS).\n"
                                 "-ifdef(FAST).\nrun() -> hd([]).\n-endif.") | More],
    Top = tree("history", [{["repository/shop/", File], Text} || {File, Text} <- Files]),
    git(Top ++ "/repository", "init -q -b main"),
    commit(Top ++ "/repository/shop").

git(Folder, Args) -> {0, _} = command(Folder, ["git -c user.name=t -c user.email=t@example.org ", Args]).

commit(Folder) ->
    [git(Folder, Args) || Args <- ["add -A", "commit -qm change"]],
    Folder.

edit(Folder, {File, deleted}) -> ok = file:delete(filename:join(Folder, File));
edit(Folder, {File, Text}) -> write(Folder, File, Text).

places(Folder, Args) -> reported(stt(Folder, ["--format short ", Args])).

%% The build leaves today's beams, and links to today's sources and headers.
a_break_is_reported_where_it_shows_test_() -> ?SLOW(begin
    Folder = project([]),
    {0, _} = command(Folder, "rebar3 compile"),
    [begin
         edit(Folder, Change),
         [?assertEqual({1, Places}, places(Folder, [Flag, " HEAD"]), Change) || Flag <- ["--since", "--changed"]],
         git(Folder, "checkout -q .")
     end || {Change, Places} <- [
         {module("shop_price", "get() -> {ok, 1, euro}."), ["src/shop_cart.erl:2"]},
         {module("shop_price", "fetch() -> {ok, 1}."), ["src/old.erl:3", "src/shop_cart.erl:2"]},
         {{"src/shop_price.erl", deleted}, ["src/old.erl:3", "src/shop_cart.erl:2"]},
         {{"include/shop.hrl", "-define(ITEMS, a).\n"}, ["src/shop_cart.erl:4"]},
         {{"rebar.config", "{erl_opts, [{d, 'FAST'}]}.\n"}, ["src/shop_cart.erl:6"]}]],
    edit(Folder, module("shop_price", "get() -> {ok, 2}.")),
    [?assertEqual({0, []}, places(Folder, Args)) || Args <- ["--since HEAD", "--changed HEAD"]]
end).

an_old_finding_stays_old_wherever_it_moves_test_() -> ?SLOW(begin
    Folder = project([]),
    [begin
         edit(Folder, module("old", Code)),
         ?assertEqual(Places, element(2, places(Folder, "--since HEAD")), Code)
     end || {Code, Places} <- [{"\n\nf(a) ->\n    length(a).", []},
                               {"f(new) -> length(new_bug);\nf(a) -> length(a).", ["src/old.erl:2"]},
                               {"f(a) -> length(a);\nf(new) -> length(a).", ["src/old.erl:3"]},
                               {"f(a) -> ok;\nf(b) -> length(new_bug).", ["src/old.erl:3"]}]],
    git(Folder, "checkout -q ."),
    {0, _} = command(Folder, "mkdir src/moved && mv src/old.erl src/moved"),
    ?assertEqual({0, <<"stt: no new findings in 3 modules\n">>}, stt(Folder, "--since HEAD"))
end).

what_the_base_suppressed_is_new_test_() -> ?SLOW(begin
    Folder = project([module("hushed", "f() -> a + 1. % stt:ignore"),
                      {"rebar.config", "{stt, [{disable, [badarg]}]}."}]),
    [edit(Folder, Change) || Change <- [module("hushed", "f() -> a + 1."), {"rebar.config", ""}]],
    ?assertEqual({1, ["src/hushed.erl:2", "src/old.erl:2"]}, places(Folder, "--since HEAD"))
end).

a_warning_that_becomes_an_error_is_new_test_() ->
    [?SLOW(begin
         Folder = project([{"src/frames.erl", doubtful("frames", Before)}]),
         edit(Folder, {"src/frames.erl", doubtful("frames", After)}),
         ?assertEqual(Expected, places(Folder, "--since HEAD"))
     end) || {Before, After, Expected} <- [{warning, error, {1, ["src/frames.erl:3"]}}, {error, warning, {0, []}}]].

%% The entry fits both findings.
the_entry_of_an_old_finding_accepts_no_new_one_test_() -> ?SLOW(begin
    Folder = project([{"accepted", "stt baseline 1\nold | f/1 | badarg | this call to length/1 always fails\n"}]),
    edit(Folder, module("old", "f(new) -> length(new_bug);\nf(a) -> length(a).")),
    ?assertEqual({1, ["src/old.erl:2"]}, places(Folder, "--since HEAD --baseline accepted"))
end).

%% Since the branch left, main has mended the old finding.
branched() ->
    Folder = project([]),
    git(Folder, "branch topic"),
    edit(Folder, module("old", "")),
    git(commit(Folder), "checkout -q topic"),
    edit(Folder, {"src/new.erl", faulty("new")}),
    commit(Folder).

a_branch_is_compared_with_where_it_left_test_() -> ?SLOW(begin
    Folder = branched(),
    [?assertEqual({1, ["src/new.erl:3"]}, places(Folder, Args), Args)
     || Args <- ["--since main", "--changed main", "--changed main...topic", "--since main src"]],
    edit(Folder, {"src/later.erl", faulty("later")}),
    ?assertEqual({1, ["src/new.erl:3"]}, places(Folder, "--changed main...")),
    ?assertEqual({1, ["later.erl:3", "new.erl:3"]}, places(Folder ++ "/src", "--since main")),
    ?assertMatch({ok, [#{module := <<"later">>}]}, stt:check(Folder, #{since => "HEAD"})),
    git(Folder, "worktree add -q --detach ../../linked"),
    ?assertEqual({1, ["src/new.erl:3"]}, places(Folder ++ "/../../linked/shop", "--since main"))
end).

nothing_is_written_to_the_repository_or_left_behind_test_() -> ?SLOW(begin
    Folder = branched(),
    Temporary = Folder ++ "/../../temporary",
    ok = file:make_dir(Temporary),
    stt_test_support:age(Folder ++ "/src/old.erl", 100),
    State = fun() -> command(Folder, "find .. ../../temporary | sort; find .. -type f | sort | xargs cksum") end,
    Before = State(),
    [?assertEqual({1, ["src/new.erl:3"]},
                  reported(command(Folder, ["TMPDIR='", Temporary, "' '", root(), "/bin/stt' --format short ",
                                            "--no-cache ", Flag, " main"])))
     || Flag <- ["--since", "--changed"]],
    ?assertEqual(Before, State())
end).

a_shallow_clone_is_told_what_it_lacks_test_() -> ?SLOW(begin
    Folder = branched(),
    git(Folder, "clone -q --depth 1 --no-single-branch \"file://$(dirname \"$PWD\")\" ../../shallow"),
    Shallow = Folder ++ "/../../shallow/shop",
    matches({2, _} = stt(Shallow, "--since origin/main"), "^stt: --since needs the history.*git fetch --unshallow"),
    matches({2, _} = stt(Shallow, "--since HEAD~1"), "no revision HEAD~1 in this shallow clone"),
    ?assertEqual({0, []}, places(Shallow, "--since HEAD")),
    ?assertEqual({1, ["src/new.erl:3", "src/old.erl:2"]}, places(Shallow, "--changed origin/main"))
end).

a_base_that_cannot_be_checked_is_named_test_() ->
    [?SLOW(begin
         Folder = project([Broken]),
         edit(Folder, Mended),
         Result = stt(Folder, "--quiet --format short --since HEAD"),
         ?assertEqual({1, ["src/old.erl:2"]}, reported(Result)),
         matches(Result, ["the base could not be checked: ", element(1, Broken)])
     end) || {Broken, Mended} <- [{module("old", "f( ->"), module("old", "f(a) -> length(a).")},
                                  {{"rebar.config", "{"}, {"rebar.config", ""}}]].

a_beam_is_compared_by_its_source_test_() -> ?SLOW(begin
    Folder = project([]),
    edit(Folder, module("shop_price", "get() -> {ok, 1, euro}.")),
    {0, _} = command(Folder, "rebar3 compile"),
    ?assertEqual({1, ["src/shop_cart.erl:2"]}, places(Folder, "--since HEAD _build/default/lib/shop/ebin"))
end).

%% Both checks see the new version.
a_new_version_of_a_dependency_hides_nothing_test_() -> ?SLOW(begin
    Lock = fun(Version) -> {"rebar.lock", ["[{<<\"tax\">>, {pkg, <<\"tax\">>, <<\"", Version, "\">>}, 0}].\n"]} end,
    Folder = project([Lock("1"), module("shop_tax", "f() -> {ok, _} = tax:rate().")]),
    Ebin = Folder ++ "/_build/default/lib/tax/ebin",
    Source = write(Ebin, "tax.erl", "-module(tax). -export([rate/0]).\nrate() -> 20.\n"),
    {ok, _} = compile:file(Source, [debug_info, {outdir, Ebin}]),
    ?assertEqual({0, []}, places(Folder, "--since HEAD")),
    edit(Folder, Lock("2")),
    [?assertEqual({1, ["src/shop_tax.erl:2"]}, places(Folder, Args)) || Args <- ["--since HEAD", "--changed HEAD"]]
end).

elixir_has_changed_and_is_told_why_it_has_no_since_test_() -> ?SLOW(begin
    Price = fun(Result) -> {"price.ex", ["defmodule Shop.Price do\n  def get, do: ", Result, "\nend\n"]} end,
    Folder = tree("history", [Price("{:ok, 1}"), {".gitignore", "ebin\n"},
                              {"cart.ex", "defmodule Cart do\n  def total, do: {:ok, _} = Shop.Price.get()\nend\n"},
                              {"old.ex", "defmodule Old do\n  def f, do: g(:b)\n  defp g(:a), do: 1\nend\n"}]),
    git(Folder, "init -q"),
    edit(commit(Folder), Price("{:ok, 1, :euro}")),
    {0, _} = command(Folder, "mkdir ebin && elixirc -o ebin *.ex"),
    ?assertEqual({1, ["cart.ex:2", "old.ex:2"]}, places(Folder, "ebin")),
    ?assertEqual({1, ["cart.ex:2"]}, places(Folder, "--changed HEAD ebin")),
    matches({2, _} = stt(Folder, "--since HEAD ebin"), "needs the base's Elixir beams")
end).

a_module_of_the_shell_is_compared_by_its_source_test_() -> ?SLOW(begin
    Folder = project([]),
    edit(Folder, module("old", "f(a) -> length(a);\nf(b) -> b + 1.")),
    Line = ["erl -noshell -pa '", filename:dirname(code:which(stt)),
            "' -eval 'stt:print(old, #{since => \"HEAD\", format => short}), halt().'"],
    ?assertEqual({0, ["src/old.erl:3"]}, reported(command(Folder, Line)))
end).

all_is_new_before_the_first_commit_and_in_a_new_project_test_() -> ?SLOW(begin
    Top = tree("history", [{"notes", ""}, {"shop/rebar.config", ""}, {"shop/src/new.erl", faulty("new")}]),
    [begin
         git(Top, Args),
         ?assertEqual({1, ["src/new.erl:3"]}, places(Top ++ "/shop", "--since HEAD"))
     end || Args <- ["init -q && git add notes", "commit -qm notes"]]
end).

%% Only the base has the parse transform, which says that it runs, and never ends.
a_run_that_is_ended_leaves_no_copy_test_() -> ?SLOW(begin
    Folder = project([module("waiting", "-compile({parse_transform, waits}).")]),
    edit(Folder, module("waiting", "")),
    Outside = stt_path:absolute(Folder ++ "/../.."),
    Waits = write(Outside, "waits.erl",
                  ["-module(waits). -export([parse_transform/2]).\nparse_transform(_, _) ->\n"
                   "    os:cmd(\"echo >'", Outside, "/started'\"), timer:sleep(infinity).\n"]),
    {ok, _} = compile:file(Waits, [{outdir, Outside}]),
    ?assertMatch({143, _},
                 command(Folder, ["mkdir ../../temporary; mkfifo ../../started; TMPDIR=../../temporary '", root(),
                                  "/bin/stt' -pa ../.. --since HEAD & read _ <../../started; kill $!; wait $!"])),
    ?assertEqual({0, <<>>}, command(Outside, "until rmdir temporary 2>/dev/null; do sleep 0.1; done"))
end).
