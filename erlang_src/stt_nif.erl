%% The native functions. The library loads with this module, that is, at first use.
-module(stt_nif).

-export([open/1, provide/4, cancel/1, analyse/4, render/1, code_pages/0, library/0]).
-nifs([open/1, provide/4, cancel/1, analyse/4, render/1, code_pages/0]).
-on_load(load/0).

-spec load() -> ok | {error, term()}.
load() ->
    %% Rustler refuses to load beside old code, which `rebar3 dialyzer' leaves behind.
    code:purge(?MODULE),
    case erlang:load_nif(library(), 0) of
        {error, {upgrade, _}} ->
            code:delete(?MODULE),
            code:purge(?MODULE),
            erlang:load_nif(library(), 0);
        Result ->
            Result
    end.

%% Without its extension.
-spec library() -> file:filename().
library() ->
    filename:join([filename:dirname(filename:dirname(code:which(stt_run))), "priv", "stt_nif"]).

-spec open(Coordinator :: pid()) -> reference().
open(_) -> erlang:nif_error(not_loaded).

-spec provide(reference(), Name :: binary(), Text :: binary() | nil, HandWritten :: binary() | nil) -> term().
provide(_, _, _, _) -> erlang:nif_error(not_loaded).

-spec cancel(reference()) -> term().
cancel(_) -> erlang:nif_error(not_loaded).

-spec analyse(reference(), Names :: [binary()], Task :: atom(), Jobs :: pos_integer()) -> nil | binary().
analyse(_, _, _, _) -> erlang:nif_error(not_loaded).

-spec render(Json :: binary()) -> {ok, binary()} | {error, binary()}.
render(_) -> erlang:nif_error(not_loaded).

-spec code_pages() -> [{binary(), binary()}].
code_pages() -> erlang:nif_error(not_loaded).
