%% What a check of an earlier commit found, and which of today's findings were among that.
-module(stt_base).

-export([check/4, among/2, unchecked/2, moved_dependencies/2]).
%% For the check itself.
-export([for_the_check/1, traits/1, pins/1]).
-export_type([base/0]).

%% `unchecked' has the reason for each module that could not be checked. `pins' name the dependencies' versions.
-type base() :: #{findings := [traits()], unchecked := #{binary() | all => binary()}, pins := pins()}.
-type pins() :: [{Dependency :: string(), Version :: term()}].
%% A finding without its place, which moves with any edit above it.
-type traits() :: #{atom() => term()}.

%% The options that only say what becomes of the findings.
-define(AFTER_THE_CHECK, [since, changed, baseline, write_baseline, output, format, color, quiet, stats, dialyzer, plt,
                          warnings, no_warnings, warnings_as_errors, fail_on_unused_ignores]).

%% Two findings are one if they agree in module, code and one of these sets of traits. A closer likeness has the first
%% pick. The last two are for a line that was edited, and a function that was renamed.
-define(LIKENESSES, [[function, arity, message, cause, line, above], [function, arity, message, cause, line],
                     [function, arity, message, line], [function, arity, line], [function, message, cause],
                     [message, line]]).

%% The base is checked as this run was asked to check the work tree, but with its own configuration.
-spec check(stt_git:object(), Top :: file:filename(), Result :: map(), stt_plan:plan()) -> base().
check(empty, _, _, _) ->
    #{findings => [], unchecked => #{}, pins => []};
check(Hash, Top, #{modules := Modules}, #{options := Options, loading := Loading} = Plan) ->
    {Targets, Given} = asked(Modules, Plan),
    Project = project(Plan),
    Ebins = [Ebin || #{parts := Parts} <- [Project], #{role := Role, ebins := Own} <- Parts, Role =/= dependency,
                     Ebin <- Own],
    Request = #{hash => Hash, top => Top, folder => stt_path:real("."), targets => Targets, ebins => Ebins,
                options => maps:merge(for_the_check(Given), maps:with([possible], Options)),
                roots => [Root || #{root := Root} <- [Project]], code_path => map_get(vm_path, Plan)},
    Cache = stt_cache:open(stt_command:cache(Options)),
    Key = {base, stt_cache:digest(Cache, term_to_binary({Request, surroundings(Loading, Ebins)}))},
    case stt_cache:read(Cache, Key) of
        {ok, Known} ->
            Known;
        error ->
            #{unchecked := Unchecked} = Base = stt_base_run:run(Request, maps:with([cache_dir, no_cache], Options)),
            _ = is_map_key(all, Unchecked) orelse stt_cache:write(Cache, Key, Base),
            Base
    end.

%% What the base's findings rest on besides the commit: the libraries, which of the project's modules are built, since
%% one may be a parse transform, and the environment, of which today's builds tell.
-spec surroundings(Loading :: map(), Ebins :: [file:filename()]) -> term().
surroundings(#{code_path := CodePath, builds := Builds}, Ebins) ->
    List = fun(Folder) -> lists:sort(stt_nif:list_folder(stt_path:native(Folder))) end,
    {[{Folder, List(Folder)} || Folder <- CodePath, is_list(Folder), not lists:member(Folder, Ebins)],
     [Name || Ebin <- Ebins, {Name, _, _} <- List(Ebin)], Builds}.

-spec for_the_check(Options :: map()) -> map().
for_the_check(Options) -> maps:without(?AFTER_THE_CHECK, Options).

%% No beam is built for the base, so a beam or a module's name stands for its source.
-spec asked(Modules :: [map()], stt_plan:plan()) -> {[stt_plan:target()], Options :: map()}.
asked(_, #{options := #{as_project := {Root, Flags}}}) ->
    {[{project, Root}], Flags};
asked(Modules, #{asked := {Targets, Given}}) ->
    Named = [atom_to_binary(Target) || Target <- Targets, is_atom(Target)],
    Sources = [unicode:characters_to_list(Source)
               || #{module := Module, file := File, source := Source} <- Modules,
                  filename:extension(Source) =:= <<".erl">>,
                  filename:extension(File) =:= <<".beam">> orelse lists:member(Module, Named)],
    {[Target || Target <- Targets, not is_atom(Target)] ++ Sources, Given}.

-spec project(stt_plan:plan()) -> stt_project:project() | none.
project(#{options := #{as_project := {Root, #{profile := Profile}}}}) ->
    hd([Project || {ok, Project} <- [stt_project:read(Root, Profile)]] ++ [none]);
project(#{project := Project}) ->
    Project.

%% Why the base can say nothing of this finding, if it cannot.
-spec unchecked(stt:finding(), base()) -> [binary()].
unchecked(#{module := Module}, #{unchecked := Unchecked}) -> maps:values(maps:with([Module, all], Unchecked)).

%% Those that the base had. One that has risen to a higher level is new, since it may be what fails the build.
-spec among([stt:finding()], base()) -> [stt:finding()].
among(Findings, #{findings := Before}) ->
    {Paired, _, _} = lists:foldl(fun pair/2, {[], lists:zip(Findings, traits(Findings)), Before}, ?LIKENESSES),
    Old = maps:from_keys([Finding || {Finding, #{rank := Rank}} <- Paired, Rank >= rank(Finding)], []),
    [Finding || Finding <- Findings, is_map_key(Finding, Old)].

-spec pair(Likeness :: [atom()], State) -> State
    when State :: {Paired :: [{stt:finding(), traits()}], Unpaired :: [{stt:finding(), traits()}], Left :: [traits()]}.
pair(Likeness, {Paired, Unpaired, Left}) ->
    Key = fun(Traits) -> maps:with([module, code | Likeness], Traits) end,
    Take = fun({Finding, Traits} = Each, {Yes, No, Groups}) ->
        case maps:get(Key(Traits), Groups, []) of
            [Old | Others] -> {[{Finding, Old} | Yes], No, Groups#{Key(Traits) := Others}};
            [] -> {Yes, [Each | No], Groups}
        end
    end,
    {Yes, No, Groups} = lists:foldl(Take, {Paired, [], maps:groups_from_list(Key, Left)}, Unpaired),
    {Yes, lists:reverse(No), lists:append(maps:values(Groups))}.

-spec traits([stt:finding()]) -> [traits()].
traits(Findings) ->
    Lines = maps:from_list([{File, lines(File)} || File <- lists:usort([File || #{file := File} <- Findings])]),
    [(maps:with([module, function, arity, code, message], Finding))#{
         cause => stt_report:cause(Finding), rank => rank(Finding),
         line => line(Line, map_get(File, Lines)), above => line(Line - 1, map_get(File, Lines))}
     || #{file := File, line := Line} = Finding <- Findings].

-spec lines(binary()) -> tuple().
lines(File) ->
    list_to_tuple([Line || {ok, Text} <- [file:read_file(File)], Line <- binary:split(Text, <<"\n">>, [global])]).

%% Without layout, and the mark at its end, which changes when a clause is added. Its number, if it cannot be read.
-spec line(integer(), Lines :: tuple()) -> binary() | integer().
line(Number, Lines) when Number >= 1, Number =< tuple_size(Lines) ->
    re:replace(element(Number, Lines), "\\s+|[,;.]\\s*(%[^\"]*)?$", "", [global, {return, binary}]);
line(Number, _) ->
    Number.

-spec rank(stt:finding()) -> 0..2.
rank(#{possible := true}) -> 0;
rank(#{level := warning}) -> 1;
rank(_) -> 2.

-spec moved_dependencies(base(), stt_plan:plan()) -> [string()].
moved_dependencies(#{pins := Before}, Plan) ->
    [Name || Before =/= [], #{root := Root} <- [project(Plan)], {Name, Version} <- pins(Root),
             lists:keymember(Name, 1, Before), not lists:member({Name, Version}, Before)].

%% From rebar3's and mix's lock files, and erlang.mk's `dep_NAME' lines.
-spec pins(Root :: file:filename()) -> pins().
pins(Root) ->
    Locked = [case Lock of {_, Entries} -> Entries; Entries -> Entries end
              || {ok, [Lock | _]} <- [file:consult(filename:join(Root, "rebar.lock"))]],
    [{binary_to_list(Name), Version} || {<<Name/binary>>, Version, _} <- lists:flatten(Locked)]
        ++ [{Name, Version}
            || {File, Pattern} <- [{"Makefile", "^dep_(\\w+?)(?:_commit)?\\s*[?:]?=(.*)"},
                                   {"mix.lock", "^\\s*\"(\\w+)\":(.*)"}],
               {ok, Text} <- [file:read_file(filename:join(Root, File))],
               {match, Matches} <- [re:run(Text, Pattern, [global, multiline, {capture, [1, 2], list}])],
               [Name, Version] <- Matches].
