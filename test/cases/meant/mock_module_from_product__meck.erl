-module(mock_module_from_product__meck).
-export([install/0, new/2, expect/3, unload/1]).

%% Makes this module answer to the name meck, which is not installed here.
install() ->
    load(meck, [{F, A, io_lib:format("~w:~w", [?MODULE, F])} || {F, A} <- [{new, 2}, {expect, 3}, {unload, 1}]]).

new(Mod, _Opts) -> persistent_term:put({?MODULE, Mod}, #{}).

expect(Mod, Name, Fun) ->
    {arity, Arity} = erlang:fun_info(Fun, arity),
    Funs = maps:put({Name, Arity}, Fun, persistent_term:get({?MODULE, Mod}, #{})),
    persistent_term:put({?MODULE, Mod}, Funs),
    load(Mod, [{F, A, io_lib:format("(maps:get(~w, persistent_term:get(~w)))", [{F, A}, {?MODULE, Mod}])}
               || {F, A} <- maps:keys(Funs)]).

unload(Mod) ->
    persistent_term:erase({?MODULE, Mod}),
    code:purge(Mod),
    code:delete(Mod),
    ok.

load(Mod, Stubs) ->
    Head = [{attribute, 1, module, Mod}, {attribute, 1, export, [{F, A} || {F, A, _} <- Stubs]}],
    {ok, Mod, Beam} = compile:forms(Head ++ [stub(F, A, Target) || {F, A, Target} <- Stubs]),
    code:purge(Mod),
    {module, Mod} = code:load_binary(Mod, "mock", Beam),
    ok.

stub(Name, Arity, Target) ->
    Args = lists:join(",", ["A" ++ integer_to_list(I) || I <- lists:seq(1, Arity)]),
    {ok, Tokens, _} = erl_scan:string(lists:flatten(io_lib:format("~w(~s) -> ~s(~s).", [Name, Args, Target, Args]))),
    {ok, Form} = erl_parse:parse_form(Tokens),
    Form.
