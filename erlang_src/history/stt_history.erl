%% Which findings a branch answers for, as `--since' and `--changed' ask. Both compare with a check of an earlier
%% commit, since a finding need not have a step in the file whose change brought it about.
-module(stt_history).

-export([prepare/1, is_touched/2, compare/3, format_error/1]).
-export_type([history/0]).

%% `tip' is the end of a range. Findings with a step in one of the `changed' files are reported, new or not.
-record(question, {flag :: since | changed, top :: file:filename(), base :: stt_git:object(),
                   tip = work_tree :: stt_git:object() | work_tree, changed = [] :: [file:filename()]}).

%% A finding is reported if each question keeps it.
-opaque history() :: {stt_plan:plan(), [#question{}]}.

-spec prepare(stt_plan:plan()) -> {ok, history()} | {error, term()}.
prepare(#{options := Options} = Plan) ->
    try
        {ok, {Plan, [asking(Flag, fun() -> question(Flag, Revision, Plan) end)
                     || Flag <- [since, changed], #{Flag := Revision} <- [Options]]}}
    catch
        throw:{?MODULE, _} = Why -> {error, Why}
    end.

-spec asking(since | changed, fun(() -> Value)) -> Value.
asking(Flag, Ask) -> try Ask() catch throw:{stt_git, Why} -> throw({?MODULE, {Flag, Why}}) end.

-spec question(since | changed, Revision :: string(), stt_plan:plan()) -> #question{}.
question(since, Revision, #{targets := Targets}) ->
    _ = [throw({?MODULE, elixir}) || File <- Targets, is_elixir(File)],
    Top = repository(Targets),
    #question{flag = since, top = Top, base = stt_git:merge_base(Revision, "HEAD", Top)};
question(changed, Revision, #{targets := Targets}) ->
    Top = repository(Targets),
    {Base, Tip} = case stt_git:range(Revision, Top) of none -> {fork(Revision, Top), work_tree}; Range -> Range end,
    #question{flag = changed, top = Top, base = Base, tip = Tip, changed = stt_git:changed(Base, Tip, Top)}.

-spec is_elixir(stt_files:target()) -> boolean().
is_elixir(Target) ->
    (is_list(Target) orelse is_atom(Target)) andalso lists:prefix("Elixir.", filename:basename(Target)).

-spec repository([stt_files:target()]) -> file:filename().
repository(Targets) ->
    Folders = [filename:dirname(File) || File <- Targets, is_list(File)],
    stt_git:repository(case lists:search(fun filelib:is_dir/1, Folders) of {value, Folder} -> Folder; false -> "." end).

%% A tree has no merge base, and a shallow clone may lack it. The revision itself then serves.
-spec fork(Revision :: string(), Top :: file:filename()) -> stt_git:object().
fork(Revision, Top) ->
    try stt_git:merge_base(Revision, "HEAD", Top) catch throw:{stt_git, _} -> stt_git:tree(Revision, Top) end.

%% Whether the finding is reported whatever the base had.
-spec is_touched(stt:finding(), history()) -> boolean().
is_touched(Finding, {_, Questions}) -> lists:all(fun(Question) -> has_step(Finding, Question) end, Questions).

-spec has_step(stt:finding(), #question{}) -> boolean().
has_step(#{trace := Trace} = Finding, #question{changed = Changed}) ->
    Changed =/= [] andalso lists:any(fun(#{file := File}) -> lists:member(stt_path:real(File), Changed) end,
                                     [Finding | Trace]).

%% Of all the findings of a run, those that are not reported, and what the user must know of the comparison.
-spec compare([stt:finding()], Result :: map(), history()) -> {Old :: [stt:finding()], [unicode:chardata()]}.
compare(Findings, Result, {Plan, Questions}) ->
    {Old, Notes} = lists:unzip([old(Findings, Question, Result, Plan) || Question <- Questions]),
    {lists:uniq(lists:append(Old)), lists:append(Notes)}.

-spec old([stt:finding()], #question{}, Result :: map(), stt_plan:plan()) -> {[stt:finding()], [unicode:chardata()]}.
old(Findings, #question{flag = changed, changed = []}, _, _) ->
    {Findings, []};
old(Findings, #question{flag = since, top = Top, base = Base}, Result, Plan) ->
    {Theirs, Own} = lists:partition(fun is_dialyzers/1, Findings),
    Before = stt_base:check(Base, Top, Result, Plan),
    {Unknown, Known} = lists:partition(fun(Finding) -> stt_base:unchecked(Finding, Before) =/= [] end, Own),
    {Old, Notes} = inherited(Known, Before, Result, Plan),
    {Old, Notes ++ ["--since does not compare Dialyzer's warnings; accept old ones with a baseline" || Theirs =/= []]
              ++ lists:uniq([["--since: findings count as new where the base could not be checked: ", Reason]
                             || Finding <- Unknown, Reason <- stt_base:unchecked(Finding, Before)])};
old(Findings, #question{flag = changed, top = Top, base = Base, tip = Tip} = Question, Result, Plan) ->
    {Foreign, Own} = lists:partition(fun(#{module := Module} = Finding) ->
                                         is_dialyzers(Finding) orelse is_elixir(unicode:characters_to_list(Module))
                                     end, Findings),
    Check = fun(Object) -> stt_base:check(if Own =:= [] -> empty; true -> Object end, Top, Result, Plan) end,
    Before = Check(Base),
    {Unknown, Known} = lists:partition(fun(Finding) -> stt_base:unchecked(Finding, Before) =/= [] end, Own),
    {Old, Notes} = inherited(Known, Before, Result, Plan),
    Later = [Finding || Tip =/= work_tree, Old =/= Known, Finding <- Known -- stt_base:among(Known, Check(Tip))],
    Unproved = Foreign ++ Unknown,
    Apart = Unproved -- stt_mentions:of_files(Unproved, Question#question.changed, Base, Top, Result),
    {[Finding || Finding <- Old ++ Later ++ Apart, not has_step(Finding, Question)], Notes}.

-spec is_dialyzers(stt:finding()) -> boolean().
is_dialyzers(#{tool := Tool}) -> Tool =:= <<"dialyzer">>.

%% The base is checked with today's dependencies, so it shows the findings that a new version of one has brought.
-spec inherited([stt:finding()], stt_base:base(), Result :: map(), stt_plan:plan()) ->
    {[stt:finding()], [unicode:chardata()]}.
inherited(Findings, Before, Result, #{loading := #{code_path := CodePath}, options := Options} = Plan) ->
    Old = stt_base:among(Findings, Before),
    Moved = stt_base:moved_dependencies(Before, Plan),
    Modules = [stt_files:module_name(Beam) || Ebin <- CodePath ++ maps:get(code_path, Options, []), is_list(Ebin),
                                              lists:member(filename:basename(filename:dirname(Ebin)), Moved),
                                              Beam <- stt_files:with_extension(Ebin, ".beam")],
    Resting = stt_mentions:of_names(Old, Modules, Result),
    {Old -- Resting, [["the base had another version of ", lists:join(", ", Moved),
                       ", so findings in the modules that rely on it count as new"] || Resting =/= []]}.

-spec format_error(term()) -> unicode:chardata().
format_error(elixir) ->
    "--since needs the base's Elixir beams, and stt never compiles Elixir; use --changed, or a baseline from the base";
format_error({Flag, Why}) ->
    ["--", atom_to_list(Flag), stt_git:format_error(Why)].
