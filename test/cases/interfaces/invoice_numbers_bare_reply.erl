%% The API matches {ok, Number}, and the server replies with the bare number.
%% inputs: ["INV", "CR"]
-module(invoice_numbers_bare_reply).
-behaviour(gen_server).
-export([run/1, start_link/1, next_label/2]).
-export([init/1, handle_call/3, handle_cast/2]).

-record(state, {next :: pos_integer()}).

run(Prefix) ->
    {ok, Pid} = start_link(1000),
    Label = next_label(binary_to_term(term_to_binary(Pid)), Prefix),
    gen_server:stop(Pid),
    Label.

start_link(First) when is_integer(First) ->
    gen_server:start_link(?MODULE, First, []).

next_label(Server, Prefix) ->
    {ok, Number} = gen_server:call(Server, next), % warning[server_reply]
%% fix:     Number = gen_server:call(Server, next),
    Prefix ++ "-" ++ integer_to_list(Number).

init(First) -> {ok, #state{next = First}}.

handle_call(next, _From, #state{next = N} = State) ->
    {reply, N, State#state{next = N + 1}};
handle_call(peek, _From, #state{next = N} = State) ->
    {reply, {ok, N}, State}.

handle_cast(new_year, State) -> {noreply, State#state{next = 1}}.
