%% What a translation finds along the way: source files, lifted functions and what its calls reveal.
%% It is kept in the process dictionary while `collect/3' runs, so that the walk itself only returns text.
-module(stt_translate_notes).

-export([collect/3, enter/1, owner/0, file_index/1, fresh_name/0, add_lifted/1, take_lifted/0, add_call/1]).

-export_type([call/0]).

-type call() :: load_nif | {native, {atom(), arity()}}
              | {calls, {atom() | [], atom() | [], [atom()]}} | {fact, stt_translate_facts:fact()}.

-record(notes, {files :: [file:filename_all()],
                generated :: [file:filename_all()],
                %% A function's places all hold one and the same term for their file, which is compared at a glance.
                last_file = none :: none | {file:filename_all(), non_neg_integer() | generated},
                owner = {none, 0} :: {atom(), arity()},
                names = 0 :: non_neg_integer(),
                lifted = [] :: [iodata()],
                calls = [] :: [call()]}).

%% Gives the result, the files other than `Source' in the order of their indices, and the calls.
-spec collect(file:filename_all(), Generated :: [file:filename_all()], fun(() -> Result)) ->
    {Result, [file:filename_all()], [call()]}.
collect(Source, Generated, Translate) ->
    put(?MODULE, #notes{files = [Source], generated = Generated}),
    try Translate() of
        Result ->
            #notes{files = [_ | Files], calls = Calls} = get(?MODULE),
            {Result, Files, Calls}
    after
        erase(?MODULE)
    end.

-spec enter({atom(), arity()}) -> ok.
enter(Function) -> keep((get(?MODULE))#notes{owner = Function, names = 0, last_file = none}).

-spec owner() -> {atom(), arity()}.
owner() -> (get(?MODULE))#notes.owner.

-spec file_index(file:filename_all()) -> non_neg_integer() | generated.
file_index(File) ->
    case get(?MODULE) of
        #notes{last_file = {File, Index}} ->
            Index;
        #notes{files = Files, generated = Generated} ->
            Index = case lists:member(File, Generated) of true -> generated; false -> file_index(File, Files, 0) end,
            keep((get(?MODULE))#notes{last_file = {File, Index}}),
            Index
    end.

-spec file_index(file:filename_all(), [file:filename_all()], non_neg_integer()) -> non_neg_integer().
file_index(File, [File | _], Index) -> Index;
file_index(File, [_ | Files], Index) -> file_index(File, Files, Index + 1);
file_index(File, [], Index) ->
    Notes = get(?MODULE),
    keep(Notes#notes{files = Notes#notes.files ++ [File]}),
    Index.

-spec fresh_name() -> iodata().
fresh_name() ->
    Notes = #notes{owner = {Name, Arity}, names = Count} = get(?MODULE),
    keep(Notes#notes{names = Count + 1}),
    stt_translate_text:quoted($', lists:concat(["-", Name, "/", Arity, "-", Count, "-"])).

-spec add_lifted(iodata()) -> ok.
add_lifted(Text) ->
    Notes = get(?MODULE),
    keep(Notes#notes{lifted = [Text | Notes#notes.lifted]}).

-spec take_lifted() -> [iodata()].
take_lifted() ->
    Notes = get(?MODULE),
    keep(Notes#notes{lifted = []}),
    Notes#notes.lifted.

-spec add_call(call()) -> ok.
add_call(Call) ->
    Notes = get(?MODULE),
    keep(Notes#notes{calls = [Call | Notes#notes.calls]}).

-spec keep(#notes{}) -> ok.
keep(Notes) ->
    put(?MODULE, Notes),
    ok.
