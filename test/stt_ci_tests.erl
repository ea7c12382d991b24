%% The recipes of docs/ci.md, read from that page and run under real rebar3 and git.
-module(stt_ci_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, tree/2, write/3, command/2, matches/2, faulty/1, doubtful/2]).

-define(SLOW(Body), {timeout, 300, ?_test(Body)}).
-define(CONFIG, "{project_plugins, [stt]}.\n"
                "{dialyzer, [{base_plt_apps, []}, {base_plt_mods, [orddict]}, {base_plt_location, \".\"},\n"
                "            {exclude_apps, [erts, crypto, kernel, stdlib]}]}.\n").

recipes(Pattern) ->
    {ok, Page} = file:read_file("docs/ci.md"),
    {match, Found} = re:run(Page, Pattern, [global, multiline, {capture, [1], list}]),
    lists:append(Found).

%% A clone whose main has a finding in the product and one in the tests.
project() ->
    Folder = tree("ci", [{"rebar.config", ?CONFIG}, {".gitignore", "_build\n_checkouts\n*_plt\n*.sarif\n"},
                         {"src/shop.app.src", "{application, shop, [{vsn, \"1\"}, {applications, []}]}.\n"},
                         {"src/old.erl", faulty("old")}, {"test/old_tests.erl", faulty("old_tests")}, price("{ok, 1}"),
                         {"src/shop_cart.erl", "-module(shop_cart). -export([f/0]).\n"
                                               "f() -> {ok, Price} = shop_price:get(), Price.\n"}]),
    {0, _} = run(Folder, ["mkdir -p _checkouts/stt && cp -RL '", root(), "'/_build/default/lib/stt/ebin '", root(),
                          "/priv' _checkouts/stt && git init -q -b main && git add -A && git commit -qm first && "
                          "git update-ref refs/remotes/origin/main HEAD"]),
    Folder.

price(Result) -> {"src/shop_price.erl", ["-module(shop_price). -export([get/0]).\nget() -> ", Result, ".\n"]}.

%% rebar3 sees a change by the file's time, in whole seconds.
change_price(Folder, Result) ->
    {File, Text} = price(Result),
    write(Folder, File, Text),
    {0, _} = run(Folder, "rm -f _build/*/lib/shop/ebin/shop_price.beam").

run(Folder, Line) ->
    command(Folder, ["export PATH='", root(), "/bin':\"$PATH\" BASE=origin/main REBAR_COLOR=none GIT_AUTHOR_NAME=t "
                     "GIT_COMMITTER_NAME=t GIT_AUTHOR_EMAIL=t@example.org GIT_COMMITTER_EMAIL=t@example.org; ", Line]).

the_workflow_and_the_table_fail_for_a_break_test_() -> ?SLOW(begin
    Folder = project(),
    [Check, Scan] = recipes("^ +(?:- )?run: (.*)"),
    [Since, Changed | Others] = recipes("^\\| .* \\| `(.*)` \\|$"),
    change_price(Folder, "{ok, 2}"),
    [?assertMatch({0, _}, run(Folder, Line), Line) || Line <- [Check, Scan, Since, Changed]],
    matches(run(Folder, "cat stt.sarif"), "test/old_tests.erl"),
    change_price(Folder, "{ok, 2, euro}"),
    [begin
         {1, Text} = run(Folder, Line),
         ?assertMatch([{_, _}, nomatch], [binary:match(Text, File) || File <- [<<"cart.erl">>, <<"old">>]], Text)
     end || Line <- [Check, Since, Changed]],
    [matches({1, _} = run(Folder, Line), "stt has findings") || Line <- Others]
end).

the_hook_stops_a_break_test_() -> ?SLOW(begin
    Folder = project(),
    [Hook] = recipes("(?s)^```sh\n(#!.*?)```"),
    ok = file:change_mode(write(Folder, ".git/hooks/pre-commit", Hook), 8#755),
    change_price(Folder, "{ok, 2}"),
    ?assertMatch({0, _}, run(Folder, "git commit -am harmless")),
    matches({1, _} = run(Folder, "git rm -q src/shop_price.erl && git commit -m broken"), "--> src/shop_cart.erl:2")
end).

the_baseline_gives_a_green_build_test_() -> ?SLOW(begin
    Folder = project(),
    [[Write], [Setting], [Check]] = lists:map(fun recipes/1, ["^Run `(.*?)`", "add `(\\{stt.*?)`", "Then `(.*?)`"]),
    ?assertMatch({0, _}, run(Folder, Write)),
    write(Folder, "rebar.config", [?CONFIG, Setting, $\n]),
    ?assertMatch({0, _}, run(Folder, Check)),
    write(Folder, "test/new_tests.erl", faulty("new_tests")),
    matches({1, _} = run(Folder, Check), "1 new finding")
end).

a_warning_passes_unless_asked_to_fail_test_() -> ?SLOW(begin
    Folder = project(),
    write(Folder, "src/old.erl", doubtful("old", warning)),
    matches({0, _} = run(Folder, "rebar3 stt"), "warning\\[rejected_value\\]"),
    ?assertMatch({1, _}, run(Folder, recipes("`(.*--warnings-as-errors)`")))
end).
