%% Every request goes through call/2; revert/2 hands it a three-element request where the server takes two.
%% inputs: [<<"first">>, <<>>]
-module(wiki_page_call_wrapper).
-behaviour(gen_server).
-export([run/1, open/0, edit/2, revert/2, text/1]).
-export([init/1, handle_call/3, handle_cast/2]).

-define(TIMEOUT, 3000).

run(Text) ->
    {ok, Pid} = open(),
    Page = binary_to_term(term_to_binary(Pid)),
    ok = edit(Page, Text),
    ok = edit(Page, <<"spam">>),
    ok = revert(Page, 1),
    Current = text(Page),
    gen_server:stop(Pid),
    Current.

open() -> gen_server:start(?MODULE, [], []).

edit(Page, Text) -> call(Page, {edit, Text}).
revert(Page, Steps) -> call(Page, {revert, self(), Steps}). % warning[server_request]
%% fix: revert(Page, Steps) -> call(Page, {revert, Steps}).
text(Page) -> call(Page, text).

call(Page, Request) ->
    gen_server:call(Page, Request, ?TIMEOUT).

init([]) -> {ok, [<<>>]}.

handle_call({edit, Text}, _From, History) -> {reply, ok, [Text | History]};
handle_call({revert, Steps}, _From, History) when Steps < length(History) ->
    {reply, ok, lists:nthtail(Steps, History)};
handle_call({revert, _}, _From, History) -> {reply, {error, too_far}, History};
handle_call(text, _From, [Text | _] = History) -> {reply, Text, History}.

handle_cast(squash, [Text | _]) -> {noreply, [Text]}.
