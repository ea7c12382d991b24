%% enable/2 sends a misspelt request to a named server; the catch-all answers {error, unknown_call}, which "ok =" rejects.
%% inputs: [dark_mode, beta]
-module(feature_flags_error_fallback).
-behaviour(gen_server).
-export([run/1, start_link/1, enable/2, is_enabled/2]).
-export([init/1, handle_call/3, handle_cast/2]).

run(Flag) ->
    {ok, Pid} = start_link(staging_flags),
    Name = binary_to_term(term_to_binary(staging_flags)),
    enable(Name, Flag),
    On = is_enabled(Name, Flag),
    gen_server:stop(Pid),
    On.

start_link(Name) -> gen_server:start_link({local, Name}, ?MODULE, [], []).

enable(Name, Flag) ->
    ok = gen_server:call(Name, {enabled, Flag}). % warning[server_request]
%% fix:     ok = gen_server:call(Name, {enable, Flag}).

is_enabled(Name, Flag) ->
    gen_server:call(Name, {is_enabled, Flag}).

init([]) -> {ok, ordsets:new()}.

handle_call({enable, Flag}, _From, Flags) ->
    {reply, ok, ordsets:add_element(Flag, Flags)};
handle_call({is_enabled, Flag}, _From, Flags) ->
    {reply, ordsets:is_element(Flag, Flags), Flags};
handle_call(_Other, _From, Flags) ->
    {reply, {error, unknown_call}, Flags}.

handle_cast(_Msg, Flags) -> {noreply, Flags}.
