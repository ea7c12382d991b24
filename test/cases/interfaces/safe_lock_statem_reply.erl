%% The lock replies opened or refused, and try_code/2 expects ok or {error, _}.
%% inputs: [[1, 2, 3], [9]]
-module(safe_lock_statem_reply).
-behaviour(gen_statem).
-export([run/1, start_link/1, try_code/2]).
-export([init/1, callback_mode/0, locked/3, open/3]).

run(Digits) ->
    {ok, Pid} = start_link([1, 2, 3]),
    Opened = try_code(binary_to_term(term_to_binary(Pid)), Digits),
    gen_statem:stop(Pid),
    Opened.

start_link(Code) -> gen_statem:start_link(?MODULE, Code, []).

-spec try_code(gen_statem:server_ref(), [0..9]) -> boolean().
try_code(Lock, Digits) ->
    case gen_statem:call(Lock, {code, Digits}) of % warning[server_reply]
        ok -> true;
%% fix:         opened -> true;
        {error, _} -> false
%% fix:         refused -> false
    end.

callback_mode() -> state_functions.
init(Code) -> {ok, locked, Code}.

locked({call, From}, {code, Code}, Code) ->
    {next_state, open, Code, [{reply, From, opened}, {state_timeout, 5000, relock}]};
locked({call, From}, {code, _}, _Code) ->
    {keep_state_and_data, {reply, From, refused}}.

open({call, From}, {code, _}, _Code) -> {keep_state_and_data, {reply, From, opened}};
open(state_timeout, relock, Code) -> {next_state, locked, Code}.
