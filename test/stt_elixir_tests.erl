%% Elixir's beams, with nothing on the code path that says where Elixir is, and the mix task.
-module(stt_elixir_tests).
-include_lib("eunit/include/eunit.hrl").

-import(stt_test_support, [root/0, scratch/1, write/3, command/2, repository/1, reported/1]).

beams_test_() ->
    {setup, fun compiled/0, fun(Folder) ->
        [{Name, {timeout, 120, fun() -> Test(Folder) end}} || {Name, Test} <- [
            {"the findings are the marked ones, with their ranges", fun findings/1},
            {"what is silent works", fun silent/1},
            {"each reproducer fails in Elixir", fun reproducers/1},
            {"names, terms and structs are in Elixir's syntax", fun syntax/1},
            {"without its source a module is checked by lines", fun without_source/1}
        ]]
    end}.

compiled() ->
    Folder = scratch("elixir"),
    {0, _} = command(Folder, ["cp '", root(), "'/test/elixir/*.ex . && elixirc -o ebin *.ex"]),
    Folder.

stt(Folder, Args) -> command(Folder, ["'", root(), "/bin/stt' --no-project --cache-dir cache ", Args]).

matches(Text, Pattern) ->
    [Match || {match, All} <- [re:run(Text, Pattern, [global, unicode, {capture, all_but_first, list}])], Match <- All].

findings(Folder) ->
    {ok, Source} = file:read_file(filename:join(Folder, "findings.ex")),
    Lines = string:split(unicode:characters_to_list(Source), "\n", all),
    Marked = [{Number, Code, Text} || {Number, Line} <- lists:enumerate(Lines),
                                      [Code, Text] <- matches(Line, "\\S # (\\w+) (.*)")],
    %% The second run is from the cache.
    [begin
         {1, Output} = stt(Folder, "--format json ebin"),
         Found = [{Line, Code, lists:sublist(lists:nth(Line, Lines), Start, End - Start)}
                  || [Code | Place] <- matches(Output, "(?s)\"code\": \"(\\w+).*?\"line\": (\\d+).*?\"column\": (\\d+)"
                                                       ".*?\"end_column\": (\\d+)"),
                     [Line, Start, End] <- [lists:map(fun list_to_integer/1, Place)]],
         ?assertEqual({[], []}, {Marked -- Found, Found -- Marked}),
         ?assertEqual([], matches(Output, "(silent.ex|suppresses nothing)"))
     end || _ <- [cold, cached]].

silent(Folder) -> ?assertMatch({0, _}, command(Folder, "elixir -pa ebin -e ':ok = Silent.run()'")).

reproducers(Folder) ->
    {1, Output} = stt(Folder, "--format short ebin"),
    %% Those of a server fail in its process.
    Calls = [Call || [Call] <- matches(Output, "to see it fail: (Shop.*) \\[")],
    ?assert(lists:member("Shop.misspelt_key()", Calls), Calls),
    Script = ["import ExUnit.Assertions\n" | [["catch_error((", Call, "))\n"] || Call <- Calls]],
    write(Folder, "reproducers.exs", unicode:characters_to_binary(Script)),
    ?assertMatch({0, _}, command(Folder, "elixir -pa ebin reproducers.exs")).

syntax(Folder) ->
    {1, Output} = stt(Folder, "--format short ebin"),
    {0, Types} = stt(Folder, "--types ebin --exclude-mod Shop"),
    [?assertNotEqual(nomatch, string:find([Output, Types], Text), Text)
     || Text <- ["Enum.map/2", "not implemented for 42", "GenServer accepts", "no key :colour", "%Item{",
                 ":count | :name", "given \"counter\"", "guard needs `is_list(", "\nItem.price(%Item{"]],
    ?assertEqual([], matches([Output, Types], "('Elixir|#\\{|\nShop\\.|__info__)")).

without_source(Folder) ->
    ok = file:delete(filename:join(Folder, "findings.ex")),
    {1, Output} = stt(Folder, "--format short ebin"),
    ?assertMatch([_], matches(Output, "findings.ex:32:\\d+: .*(badkey)")).

mix_task_from_a_git_url_test_() ->
    {timeout, 900, fun() ->
        {0, _} = command(scratch("mix"), "mix new shop"),
        Project = filename:join([root(), "_build", "scratch", "mix", "shop"]),
        {ok, New} = file:read_file(filename:join(Project, "mix.exs")),
        Dependency = ["[{:stt, git: \"file://", repository("mix_repository"), "\", only: :dev, runtime: false}]"],
        write(Project, "mix.exs", string:replace(New, "deps()", ["deps() ++ ", Dependency])),
        Shop = fun(Key) ->
            write(Project, "lib/shop.ex", ["defmodule Shop do\n  def f(x), do: %{a: x}.", Key, "\nend\n"])
        end,
        Mix = fun(Args) -> command(Project, ["unset MIX_ENV; STT_NIF='", root(), "/priv/stt_nif.so' mix ", Args]) end,
        Shop("colour"),
        ?assertMatch({0, _}, Mix("deps.get")),
        {Status, Failed} = Mix("stt --format short"),
        ?assertMatch({1, [_]}, {Status, matches(Failed, "\nlib/shop.ex:2:1[78]: .*(badkey)")}, Failed),
        ?assertMatch({0, _}, Mix("stt --disable badkey")),
        stt_test_support:matches(Mix("stt --app shp"), "did you mean shop"),
        ?assertMatch({0, _}, Mix("stt --exclude-app shop")),
        stt_test_support:matches(Mix("stt why lib/shop.ex:2"), "^lib/shop.ex:2:1[78]: "),
        %% Sources stand for their beams.
        write(Project, "lib/sums/sum.ex", "defmodule Sum do\n  def f(fun), do: Enum.map(42, fun)\nend\n"),
        Stt = fun(Path) -> stt_test_support:stt(Project, ["--format short ", Path]) end,
        stt_test_support:matches(Stt("lib/sums/sum.ex"), "sum.ex: not checked: .*compile it"),
        ?assertEqual({1, ["lib/sums/sum.ex:2"]}, reported(Mix("stt --format short lib/sums"))),
        ?assertEqual({1, ["lib/shop.ex:2"]}, reported(Stt("lib/shop.ex"))),
        ok = file:delete(filename:join(Project, "lib/sums/sum.ex")),
        Shop("a"),
        ?assertMatch({0, <<"{", _/binary>>}, Mix("stt --format json 2>/dev/null")),
        ?assertMatch({0, _}, command(Project, ["'", root(), "/bin/stt' --no-cache"])),
        write(Project, "src/frames.erl", stt_test_support:doubtful("frames", warning)),
        ?assertEqual([{0, ["src/frames.erl:3"]}, {1, ["src/frames.erl:3"]}],
                     [reported(Mix(["stt --format short ", Flag])) || Flag <- ["", "--warnings-as-errors"]])
    end}.
