%% os:type/0 answers {unix, _} or {win32, _}; the launcher matches {linux, _} and {windows, _}.
%% inputs: [["bin", "lib"], []]
-module(launcher_os_type_atom).
-export([run/1]).

run(Dirs) ->
    {"PATH", search_path(Dirs)}.

search_path(Dirs) ->
    Absolute = [filename:join("/opt/app", Dir) || Dir <- Dirs],
    lists:flatten(lists:join(separator(), Absolute)).

separator() ->
    case os:type() of % error[case_clause]
        {windows, _} -> ";";
%% fix:         {win32, _} -> ";";
        {linux, _} -> ":"
%% fix:         {unix, _} -> ":"
    end.
