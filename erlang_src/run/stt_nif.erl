%% The native functions. The library loads at first use.
-module(stt_nif).

-export([open/1, describe/2, provide/4, cancel/1, analyse/4, render/1, code_pages/0, load/0, library/0]).
-export([analyse_on_io/4, analyse_on_cpu/4]).
-nifs([open/1, describe/2, provide/4, cancel/1, analyse_on_io/4, analyse_on_cpu/4, render/1, code_pages/0]).
-export([lsp_open/1, lsp_event/2]).
-nifs([lsp_open/1, lsp_event/2]).
-export([intact/2, read_files/1, are_files/1, list_folder/1, stamps/2, write_times/1]).
-nifs([intact/2, read_files/1, are_files/1, list_folder/1, stamps/2, write_times/1]).
-export_type([task/0]).

-type task() :: check | check_with_possible | types | lang | pmrs | carta | dot
              | {why, File :: binary(), Line :: pos_integer()}.

-spec load() -> ok | {error, term()}.
load() ->
    %% Rustler refuses to load beside old code, which `l(stt_nif)' and `rebar3 dialyzer' leave behind. In `on_load' it
    %% would be too early to purge that.
    code:purge(?MODULE),
    case erlang:load_nif(library(), 0) of
        {error, {reload, _}} -> ok;
        Result -> Result
    end.

-spec load_and_call(atom(), [term()]) -> term().
load_and_call(Function, Args) ->
    ok = load(),
    apply(?MODULE, Function, Args).

%% Without its extension.
-spec library() -> file:filename().
library() ->
    filename:join([filename:dirname(filename:dirname(code:which(stt_run))), "priv", "stt_nif"]).

-spec open(Coordinator :: pid()) -> reference().
open(Coordinator) -> load_and_call(open, [Coordinator]).

-spec describe(reference(), [{stt_directory:entry(), [binary()]}]) -> term().
describe(Session, Directory) -> load_and_call(describe, [Session, Directory]).

-spec provide(reference(), Name :: binary(), Text :: binary() | nil, HandWritten :: binary() | nil) -> term().
provide(Session, Name, Text, Path) -> load_and_call(provide, [Session, Name, Text, Path]).

-spec cancel(reference()) -> term().
cancel(Session) -> load_and_call(cancel, [Session]).

%% The call waits on a dirty scheduler, and the translators that it waits for need one of each kind.
-spec analyse(reference(), Names :: [binary()], task(), Jobs :: pos_integer()) -> nil | binary().
analyse(Session, Names, Task, Jobs) ->
    case {erlang:system_info(dirty_io_schedulers), erlang:system_info(dirty_cpu_schedulers_online)} of
        {1, 1} -> <<"stt needs a second dirty scheduler; start the VM with +SDio 2 or more">>;
        {1, _} -> analyse_on_cpu(Session, Names, Task, Jobs);
        _ -> analyse_on_io(Session, Names, Task, Jobs)
    end.

-spec analyse_on_io(reference(), [binary()], task(), pos_integer()) -> nil | binary().
analyse_on_io(Session, Names, Task, Jobs) -> load_and_call(analyse_on_io, [Session, Names, Task, Jobs]).

-spec analyse_on_cpu(reference(), [binary()], task(), pos_integer()) -> nil | binary().
analyse_on_cpu(Session, Names, Task, Jobs) -> load_and_call(analyse_on_cpu, [Session, Names, Task, Jobs]).

-spec intact(Text :: binary(), Parts :: [binary()]) -> [binary()].
intact(Text, Parts) -> load_and_call(intact, [Text, Parts]).

-spec read_files(Paths :: [binary()]) -> [binary() | nil].
read_files(Paths) -> load_and_call(read_files, [Paths]).

-spec are_files(Paths :: [binary()]) -> [boolean()].
are_files(Paths) -> load_and_call(are_files, [Paths]).

-spec write_times(Paths :: [binary()]) -> [Nanoseconds :: integer()].
write_times(Paths) -> load_and_call(write_times, [Paths]).

-spec list_folder(binary()) -> [{Name :: binary(), Size :: non_neg_integer(), Modified :: integer()}].
list_folder(Folder) -> load_and_call(list_folder, [Folder]).

-spec stamps(Groups :: [binary()], Milliseconds :: integer()) -> [non_neg_integer() | nil].
stamps(Groups, Since) -> load_and_call(stamps, [Groups, Since]).

-spec render(Json :: binary()) -> {ok, binary()} | {error, binary()}.
render(Json) -> load_and_call(render, [Json]).

-spec code_pages() -> [{binary(), binary()}].
code_pages() -> load_and_call(code_pages, []).

-spec lsp_open(Pages :: binary()) -> reference().
lsp_open(Pages) -> load_and_call(lsp_open, [Pages]).

-spec lsp_event(reference(), Event :: term()) -> Actions :: [tuple()].
lsp_event(Conversation, Event) -> load_and_call(lsp_event, [Conversation, Event]).
