%% The plugin, fetched from a git URL into a fresh umbrella project.
-module(stt_plugin_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2, repository/1]).

from_a_git_url_test_() ->
    {timeout, 900, fun() ->
        Project = scratch("plugin_project"),
        Config = "{project_plugins, [{stt, {git, \"file://~ts\", {branch, \"main\"}}}]}.~n",
        Repository = repository("plugin_repository"),
        write(Project, "rebar.config", unicode:characters_to_binary(io_lib:format(Config, [Repository]))),
        [app(Project, App) || App <- ["shapes", "shop"]],
        write(Project, "apps/shapes/src/shapes.erl",
              "-module(shapes).\n-export([area/1]).\narea({square, S}) -> S * S.\n"),
        Shop = fun(Tag) ->
            write(Project, "apps/shop/src/shop.erl",
                  ["-module(shop).\n-export([f/1]).\nf(S) -> shapes:area({", Tag, ", S}).\n"])
        end,
        Rebar = fun(Args) -> command(Project, ["STT_NIF='", root(), "/priv/stt_nif.so' rebar3 stt ", Args]) end,
        Shop("sqaure"),
        {1, Failed} = Rebar("--format short"),
        ?assertMatch({match, _}, re:run(Failed, "(?<!/)apps/shop/src/shop.erl:3:9: this call to shapes:area/1"),
                     Failed),
        ?assertMatch({0, _}, Rebar("--app shapes")),
        %% rebar3's log stays out of what a program reads.
        {1, Json} = Rebar("--format json 2>/dev/null"),
        ?assertMatch({match, _}, re:run(Json, "\\A\\{\n.*\n\\}\n\\z", [dotall]), Json),
        write(Project, "apps/shapes/src/plane.erl", "-module(plane).\n-export([f/0]).\nf() -> shapes_index:new().\n"),
        stt_test_support:matches(Rebar(""), "there is no module shapes_index"),
        ?assertMatch({0, _}, Rebar("--app shapes")),
        {0, _} = command(Project, "rm apps/shapes/src/plane.erl _build/default/lib/shapes/ebin/plane.beam"),
        Shop("square"),
        %% rebar3 sees a change by the file's time, in whole seconds.
        ok = file:delete(filename:join(Project, "_build/default/lib/shop/ebin/shop.beam")),
        ?assertMatch({0, _}, Rebar(""))
    end}.

app(Project, Name) ->
    write(Project, ["apps/", Name, "/src/", Name, ".app.src"],
        ["{application, ", Name, ", [{vsn, \"1\"}, {applications, [kernel, stdlib]}]}.\n"]).
