%% The findings that may rest on a change, where no check of the base can tell: those in a module whose source names
%% what has changed, or names a module whose source does, and so on. It errs on the side of reporting.
-module(stt_mentions).

-export([of_files/5, of_names/3, is_setting/1]).

%% Any module may depend on one of these without naming it.
-define(SETTING, "/(rebar\\.(config|lock)[^/]*|Makefile|Emakefile|mix\\.(exs|lock)|config/[^/]*\\.exs|[^/]*\\.hrl)\\z").

-spec of_files([stt:finding()], Changed :: [file:filename()], stt_git:object(), Top :: file:filename(), map()) ->
    [stt:finding()].
of_files([], _, _, _, _) ->
    [];
of_files(Findings, Changed, Base, Top, Result) ->
    case lists:any(fun is_setting/1, Changed) of
        true -> Findings;
        false -> of_names(Findings, lists:flatmap(fun(File) -> modules(File, Base, Top) end, Changed), Result)
    end.

-spec is_setting(file:filename()) -> boolean().
is_setting(File) -> re:run(File, ?SETTING, [unicode]) =/= nomatch.

%% Those that a file defines, or did at the base.
-spec modules(file:filename(), stt_git:object(), Top :: file:filename()) -> [binary()].
modules(File, Base, Top) ->
    case filename:extension(File) of
        ".ex" ->
            Texts = [unicode:characters_to_binary(stt_git:text(Base, File, Top)), text(File)],
            Found = re:run(Texts, "\\bdef(?:module|protocol|impl)[\\s(]+([\\w.]+)", [global, {capture, [1], binary}]),
            [Name || {match, Names} <- [Found], [Name] <- Names];
        Extension ->
            [stt_files:module_name(File) || lists:member(Extension, [".erl", ".yrl", ".xrl", ".beam", ".stt"])]
    end.

-spec of_names([stt:finding()], Modules :: [binary()], Result :: map()) -> [stt:finding()].
of_names(Findings, Names, _) when Findings =:= []; Names =:= [] ->
    [];
of_names(Findings, Names, #{modules := Modules}) ->
    Mentions = [{Word, Module} || #{module := Module, source := Source} <- Modules, Word <- words(text(Source))],
    Reached = reach(Names, maps:groups_from_list(fun({Word, _}) -> Word end, fun({_, M}) -> M end, Mentions), #{}),
    [Finding || #{module := Module} = Finding <- Findings, is_map_key(Module, Reached)].

%% An Elixir module may go by the last part of its name.
-spec reach([binary()], Users :: #{Word :: binary() => [binary()]}, Reached) -> Reached
    when Reached :: #{binary() => []}.
reach([], _, Reached) ->
    Reached;
reach([Name | Names], Users, Reached) when is_map_key(Name, Reached) ->
    reach(Names, Users, Reached);
reach([Name | Names], Users, Reached) ->
    Word = lists:last(binary:split(Name, <<".">>, [global])),
    reach(maps:get(Word, Users, []) ++ Names, Users, Reached#{Name => []}).

-spec words(binary()) -> [binary()].
words(Text) -> lists:usort(re:split(Text, "[^\\w@\\x80-\\xff]+")).

-spec text(file:filename_all()) -> binary().
text(File) -> hd([Text || {ok, Text} <- [file:read_file(File)]] ++ [<<>>]).
