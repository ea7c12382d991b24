%% What the editor shows is never silently stale: with several projects, links, changes on the disk, and text that does
%% not compile. The server sends only what the client says that it takes.
-module(stt_editor_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [write/3, faulty/1]).
-import(stt_lsp_client, [session/2, open/4, change/5, close/3, notify/3, request/3, expect/2]).

-define(SESSION(Options, Test), {timeout, 120, ?_test(session(Options, Test))}).
-define(CALLER, "-module(caller). -export([f/0]).\nf() -> callee:g(a).\n").

callee(Pattern) -> ["-module(callee). -export([g/1]).\ng(", Pattern, ") -> ok.\n"].

%% The files, with the editor in the first of these folders.
start(Files, Folders, Capabilities) ->
    #{prepare => fun(Top) ->
        [write(Top, File, Text) || {File, Text} <- Files],
        ["\"capabilities\": {", Capabilities, "}, \"rootUri\": \"file://", Top, hd(Folders), "\", ",
         "\"workspaceFolders\": [", lists:join($,, [folder(Top, Name) || Name <- Folders]), "]"]
    end}.

start(Files) -> start(Files, [""], "").

folder(Top, Name) -> ["{\"name\": \"f\", \"uri\": \"file://", Top, Name, "\"}"].

%% The line and code of each diagnostic in the file's next publication.
next(Server, Name) ->
    diagnostics(expect(Server, ["publishDiagnostics\",\"params\":{\"uri\":\"[^\"]*/\\Q", Name, "\\E\""])).

diagnostics(Message) ->
    Found = re:run(Message, "\"line\":(\\d+),[^{]*{[^{]*}},\"severity\":\\d,\"code\":\"(\\w+)\"",
                   [global, {capture, all_but_first, list}]),
    lists:sort([{list_to_integer(Line) + 1, list_to_atom(Code)} || {match, All} <- [Found], [Line, Code] <- All]).

%% A check may also see the disk between two changes.
shows(Server, Name, Expected) -> next(Server, Name) =:= Expected orelse shows(Server, Name, Expected).

has(Message, Pattern) -> re:run(Message, Pattern) =/= nomatch.

project(Folder, Value) ->
    [{Folder ++ "/rebar.config", ["{erl_opts, [{d, 'VALUE', ", Value, "}]}.\n"]},
     {Folder ++ "/src/caller.erl", "-module(caller). -export([f/0]).\nf() -> callee:g(?VALUE).\n"},
     {Folder ++ "/src/callee.erl", callee(Folder)}].

each_folder_has_its_own_project_test_() ->
    Files = project("one", "two") ++ project("two", "one") ++ project("three", "one"),
    ?SESSION(start(Files, ["/one", "/two"], ""), fun(Server, Top) ->
        notify(Server, "initialized", ""),
        [?assertEqual([{2, function_clause}], next(Server, [Name, "/src/caller.erl"])) || Name <- ["one", "two"]],
        open(Server, Top, "two/src/callee.erl", callee("one")),
        ?assertEqual([], next(Server, "two/src/caller.erl")),
        Change = fun(Added, Removed) ->
            notify(Server, "workspace/didChangeWorkspaceFolders",
                   ["\"event\": {\"added\": [", Added, "], \"removed\": [", Removed, "]}"])
        end,
        Change(folder(Top, "/three"), folder(Top, "/one")),
        ?assertEqual([], next(Server, "one/src/caller.erl")),
        ?assertEqual([{2, function_clause}], next(Server, "three/src/caller.erl")),
        %% An open file brings its project along, for as long as it is open.
        open(Server, Top, "one/src/callee.erl", callee("one")),
        ?assertEqual([{2, function_clause}], next(Server, "one/src/caller.erl")),
        close(Server, Top, "one/src/callee.erl"),
        ?assertEqual([], next(Server, "one/src/caller.erl"))
    end).

%% The header puts the first project's dependencies on the VM's code path.
one_projects_dependency_is_unknown_to_another_test_() ->
    Dependency = "one/_build/default/lib/callee-1.0",
    Files = [{"one/rebar.config", ""}, {"one/src/caller.erl", [?CALLER, "-include_lib(\"callee/include/c.hrl\").\n"]},
             {Dependency ++ "/include/c.hrl", ""}, {Dependency ++ "/ebin/callee.erl", callee("b")},
             {"two/rebar.config", "{deps, [callee]}.\n"}],
    ?SESSION(start(Files, ["/one"], ""), fun(Server, Top) ->
        Ebin = filename:join([Top, Dependency, "ebin"]),
        {ok, _} = compile:file(filename:join(Ebin, "callee.erl"), [debug_info, {outdir, Ebin}]),
        notify(Server, "initialized", ""),
        ?assertEqual([{2, function_clause}], next(Server, "one/src/caller.erl")),
        open(Server, Top, "two/src/caller.erl", ?CALLER),
        ?assertEqual([], next(Server, "two/src/caller.erl"))
    end).

a_dependencys_file_is_not_checked_test_() ->
    Files = [{"rebar.config", ""}, {"src/caller.erl", ?CALLER}, {"_build/default/lib/dep/rebar.config", ""},
             {"_build/default/lib/dep/src/m.erl", faulty("m")}],
    ?SESSION(start(Files), fun(Server, Top) ->
        open(Server, Top, "_build/default/lib/dep/src/m.erl", faulty("m")),
        ?assertEqual([], next(Server, "m.erl"))
    end).

a_linked_root_has_one_name_for_each_file_test_() ->
    #{prepare := Prepare} = start([{"real/rebar.config", ""}, {"real/src/m.erl", faulty("m")}], ["/link"], ""),
    Linked = fun(Top) -> ok = file:make_symlink("real", Top ++ "/link"), Prepare(Top) end,
    ?SESSION(#{prepare => Linked}, fun(Server, Top) ->
        Next = fun(Pattern) -> stt_test_support:matches({0, expect(Server, "publishDiagnostics")}, Pattern) end,
        notify(Server, "initialized", ""),
        Next("link/src/m.erl.*function_clause"),
        %% Opened by its other name, it has its diagnostics only there.
        open(Server, Top, "real/src/m.erl", faulty("m")),
        Next("link/src/m.erl\",\"diagnostics\":\\[\\]"),
        Next("real/src/m.erl.*function_clause"),
        open(Server, Top, "link/src/m.erl", "-module(m).\n"),
        Next("real/src/m.erl\",\"diagnostics\":\\[\\]"),
        Next("link/src/m.erl\",\"diagnostics\":\\[\\]")
    end).

a_uri_may_have_bare_characters_test_() ->
    ?SESSION(#{}, fun(Server, Top) ->
        open(Server, Top, "[a] b/m.erl", "-module(m).\n"),
        change(Server, Top, "[a] b/m.erl", 2, faulty("m")),
        shows(Server, "[a] b/m.erl", [{3, function_clause}]),
        ?assert(has(request(Server, "textDocument/hover", at(Top, "[a] b/m.erl")), "m:run"))
    end).

at(Top, Name) ->
    Position = "{\"line\": 2, \"character\": 0}",
    ["\"textDocument\": {\"uri\": \"file://", Top, $/, Name, "\"}, \"position\": ", Position, ", \"context\": {}, ",
     "\"range\": {\"start\": ", Position, ", \"end\": ", Position, "}"].

%% Which of the features that need a capability the server uses.
used(Capabilities) ->
    Tester = self(),
    session(start([], [""], Capabilities), fun(Server, Top) ->
        notify(Server, "initialized", ""),
        open(Server, Top, "m.erl",
             "-module(m).\n-export([run/1]).\nrun(L) -> lists:revrse(L), only(b).\nonly(a) -> ok.\n"),
        First = expect(Server, "registerCapability|publishDiagnostics"),
        Published = [expect(Server, "publishDiagnostics") || has(First, "registerCapability")],
        Answers = [request(Server, ["textDocument/", Method], at(Top, "m.erl")) || Method <- ["hover", "codeAction"]],
        Tester ! {messages, [First, Published, Answers]}
    end),
    Messages = receive {messages, All} -> All end,
    [Word || Word <- ["didChangeWatchedFiles", "relatedInformation", "codeDescription", "markdown", "quickfix",
                      "isPreferred", "stt.applyEdit"], has(Messages, Word)].

capabilities_test_() ->
    {timeout, 120, ?_test(begin
        ?assertEqual([], used("")),
        ?assertEqual(["relatedInformation", "stt.applyEdit"],
                     used("\"workspace\": {\"applyEdit\": true}, \"textDocument\": {\"publishDiagnostics\": "
                          "{\"relatedInformation\": true, \"codeDescriptionSupport\": false}, "
                          "\"hover\": {\"contentFormat\": [\"plaintext\", \"markdown\"]}}")),
        ?assertEqual(["didChangeWatchedFiles", "codeDescription", "markdown", "quickfix", "isPreferred"],
                     used("\"workspace\": {\"didChangeWatchedFiles\": {\"dynamicRegistration\": true}}, "
                          "\"textDocument\": {\"publishDiagnostics\": {\"codeDescriptionSupport\": true}, "
                          "\"hover\": {\"contentFormat\": [\"markdown\"]}, "
                          "\"codeAction\": {\"codeActionLiteralSupport\": {}, \"isPreferredSupport\": true}}"))
    end)}.

a_plain_client_gets_the_trace_in_the_message_and_an_action_as_a_command_test_() ->
    Options = start([], [""], "\"workspace\": {\"applyEdit\": true}"),
    ?SESSION(Options#{args => ["--clientProcessId=1", "--stdio", "--clientProcessId", "1"]}, fun(Server, Top) ->
        open(Server, Top, "m.erl", faulty("m")),
        ?assert(has(expect(Server, "publishDiagnostics"), "\\\\nm.erl:4: only a is accepted")),
        Offer = request(Server, "textDocument/codeAction", at(Top, "m.erl")),
        {match, [Command]} = re:run(Offer, "\"result\":\\[{(.*)}\\]}$", [{capture, [1], binary}]),
        Execute = ["{\"id\": 1, \"method\": \"workspace/executeCommand\", \"params\": {", Command, "}}"],
        port_command(Server, stt_lsp_client:frame(Execute)),
        ?assert(has(expect(Server, "workspace/applyEdit"), "m.erl.*% stt:ignore function_clause"))
    end).

%% The client says nothing after its start.
changes_on_the_disk_are_seen_test_() ->
    Files = [{"rebar.config", ""}, {"src/caller.erl", ?CALLER}, {"src/callee.erl", callee("b")}],
    ?SESSION(start(Files), fun(Server, Top) ->
        notify(Server, "initialized", ""),
        shows(Server, "caller.erl", [{2, function_clause}]),
        write(Top, "src/callee.erl", callee("a")),
        shows(Server, "caller.erl", []),
        write(Top, "src/inner/new.erl", faulty("new")),
        shows(Server, "new.erl", [{3, function_clause}]),
        ok = file:delete(filename:join(Top, "src/inner/new.erl")),
        shows(Server, "new.erl", []),
        write(Top, "rebar.config", "{erl_opts"),
        expect(Server, "showMessage.*rebar.config"),
        write(Top, "src/callee.erl", callee("?VALUE")),
        write(Top, "rebar.config", "{erl_opts, [{d, 'VALUE', c}]}.\n"),
        shows(Server, "caller.erl", [{2, function_clause}])
    end).

%% The server looks at the disk only when it has been left alone, which a stream of notifications prevents.
a_watched_file_is_seen_at_once_test_() ->
    Files = [{"rebar.config", ""}, {"src/m.erl", faulty("m")}, {"src/n.erl", "-module(n).\n"}],
    ?SESSION(start(Files), fun(Server, Top) ->
        notify(Server, "initialized", ""),
        shows(Server, "m.erl", [{3, function_clause}]),
        Pester = spawn_link(fun Again() ->
                                notify(Server, "$/idle", ""),
                                receive stop -> ok after 20 -> Again() end
                            end),
        ok = file:delete(filename:join(Top, "src/m.erl")),
        notify(Server, "workspace/didChangeWatchedFiles",
               ["\"changes\": [{\"type\": 3, \"uri\": \"file://", Top, "/src/m.erl\"}]"]),
        ?assertEqual([], next(Server, "m.erl")),
        Monitor = monitor(process, Pester),
        Pester ! stop,
        receive {'DOWN', Monitor, _, _, _} -> ok end
    end).

the_functions_that_compile_are_checked_test_() ->
    Text = fun(First, Second) ->
        ["-module(m). -export([f/1, g/1]).\n-spec g(list()) -> term().\n", First, "\n\n", Second, "\n"]
    end,
    {Typo, Fine} = {"f(L) -> lists:revrse(L).", "f(L) -> lists:reverse(L)."},
    ?SESSION(#{}, fun(Server, Top) ->
        open(Server, Top, "m.erl", Text(Typo, "g(_) -> hd([]).")),
        ?assertEqual([{3, undef}, {5, badarg}], next(Server, "m.erl")),
        [begin
             change(Server, Top, "m.erl", Version, New),
             ?assertEqual(Expected, diagnostics(expect(Server, ["\"version\":", integer_to_list(Version), "}"])), New)
         end
         || {Version, {New, Expected}} <- lists:enumerate(2, [
                %% A broken function keeps its findings, until they are edited.
                {Text(Typo, "g(_) -> hd([]), {."), [{3, undef}, {5, badarg}, {5, not_checked}]},
                {Text(Fine, "g(_) -> hd([]), {."), [{5, badarg}, {5, not_checked}]},
                {Text(Fine, "g(_) -> hd([1]), {."), [{5, not_checked}]},
                {Text(Typo, "g(_) -> Unbound."), [{3, undef}, {5, not_checked}]},
                {Text(Fine, "g(_) -> unwritten()."), [{5, not_checked}]},
                {Text(Typo, "g(_) -> \"open"), [{3, undef}, {5, not_checked}]},
                {Text(Fine, ""), [{1, not_checked}]},
                {Text(Typo, "g(_) -> ?UNDEFINED.\n-type t( ::"), [{3, undef}, {5, not_checked}]},
                %% With a broken attribute nothing can be checked, but an edited finding still goes.
                {Text(Typo, "-define(."), [{3, undef}, {5, not_checked}]},
                {Text(Fine, "-define(."), [{5, not_checked}]},
                {Text(Fine, "g(_) -> ok."), []}
            ])]
    end).

a_callee_that_is_mended_in_a_broken_file_clears_its_caller_test_() ->
    ?SESSION(start([{"caller.erl", ?CALLER}]), fun(Server, Top) ->
        open(Server, Top, "callee.erl", [callee("b"), "h( ->\n"]),
        ?assertEqual([{2, function_clause}], next(Server, "caller.erl")),
        change(Server, Top, "callee.erl", 2, [callee("a"), "h( ->\n"]),
        ?assertEqual([], next(Server, "caller.erl"))
    end).

a_file_that_is_not_checked_says_why_test_() ->
    Source = "-module(m).\n-include(\"m.hrl\").\n",
    ?SESSION(start([{"rebar.config", ""}, {"src/m.erl", Source}, {"include/other.hrl", ""}]), fun(Server, Top) ->
        notify(Server, "initialized", ""),
        expect(Server, "m.erl\",\"diagnostics.*\"line\":1,.*this file is not checked: can't find include file"),
        write(Top, "include/m.hrl", ""),
        shows(Server, "m.erl", []),
        write(Top, "rebar.config", "{erl_opts"),
        open(Server, Top, "src/m.erl", Source),
        expect(Server, "m.erl\",\"diagnostics.*this file is not checked: rebar.config: 1: syntax error")
    end).

an_elixir_file_without_beams_says_so_test_() ->
    Source = "defmodule Shop do\nend\n",
    ?SESSION(start([{"mix.exs", "app: :shop"}, {"lib/shop.ex", Source}]), fun(Server, Top) ->
        open(Server, Top, "lib/shop.ex", Source),
        expect(Server, "shop.ex\",\"diagnostics.*this file is not checked: it has no beams; run mix compile")
    end).

an_open_escript_is_checked_test_() ->
    ?SESSION(#{}, fun(Server, Top) ->
        open(Server, Top, "run.escript", "#!/usr/bin/env escript\nmain(_) -> hd([]).\n"),
        ?assertEqual([{2, badarg}], next(Server, "run.escript")),
        change(Server, Top, "run.escript", 2, "#!/usr/bin/env escript\nmain(_) -> ok.\nf( ->\n"),
        shows(Server, "run.escript", [{3, not_checked}])
    end).

the_vscode_extension_finds_stt_test_() ->
    {timeout, 60, ?_test(begin
        {Status, Output} = stt_test_support:command(stt_test_support:root(), "node editors/vscode/test/locate.js"),
        ?assertEqual(0, Status, Output)
    end)}.

%% The bare atom is only likely to be a slip, while the call of `hd/1' is certain to fail.
warnings_have_their_severity_and_can_be_hidden_test_() ->
    Reader = "-module(reader). -export([read/1, first/0]).\nfirst() -> hd([]).\n"
             "read(Code) when byte_size(Code) > 13 -> {error, too_long};\n"
             "read(Code) -> try binary_to_integer(Code) of N -> {ok, N} catch error:badarg -> not_digits end.\n",
    Till = "-module(till). -export([scan/1]).\n"
           "scan(Code) ->\n"
           "    case reader:read(Code) of {ok, N} -> N; {error, too_long} -> 0; {error, not_digits} -> 1 end.\n",
    ?SESSION(start([{"rebar.config", ""}, {"src/reader.erl", Reader}, {"src/till.erl", Till}]), fun(Server, Top) ->
        Levels = fun() ->
            {match, Found} = re:run(expect(Server, "publishDiagnostics.*reader.erl\",\"diagnostics"),
                                    "\"severity\":(\\d),\"code\":\"(\\w+)\"", [global, {capture, all_but_first, list}]),
            lists:sort(Found)
        end,
        notify(Server, "initialized", ""),
        ?assertEqual([["1", "badarg"], ["2", "rejected_value"]], Levels()),
        write(Top, "rebar.config", "{stt, [{no_warnings, true}]}.\n"),
        ?assertEqual([["1", "badarg"]], Levels())
    end).
