%% pages_seen/1 asks each worker in a list for get_stats, and the workers only answer stats.
%% inputs: [["/"], ["/a", "/b"]]
-module(crawler_worker_list_stats).
-behaviour(gen_server).
-export([run/1, start_link/0, visit/2, pages_seen/1]).
-export([init/1, handle_call/3, handle_cast/2]).

run(Paths) ->
    {ok, A} = start_link(),
    {ok, B} = start_link(),
    Workers = [binary_to_term(term_to_binary(Pid)) || Pid <- [A, B]],
    [visit(Workers, Path) || Path <- Paths],
    Seen = pages_seen(Workers),
    lists:foreach(fun gen_server:stop/1, Workers),
    Seen.

start_link() -> gen_server:start_link(?MODULE, [], []).

visit(Workers, Path) ->
    Worker = lists:nth(erlang:phash2(Path, length(Workers)) + 1, Workers),
    gen_server:cast(Worker, {visit, Path}).

pages_seen(Workers) ->
    lists:sum([maps:get(pages, gen_server:call(W, get_stats)) || W <- Workers]). % warning[server_request]
%% fix:     lists:sum([maps:get(pages, gen_server:call(W, stats)) || W <- Workers]).

init([]) -> {ok, sets:new()}.

handle_call(stats, _From, Seen) -> {reply, #{pages => sets:size(Seen)}, Seen};
handle_call({seen, Path}, _From, Seen) -> {reply, sets:is_element(Path, Seen), Seen}.

handle_cast({visit, Path}, Seen) -> {noreply, sets:add_element(Path, Seen)}.
