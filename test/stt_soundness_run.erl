%% Compiles a program with probes, and runs its calls on the BEAM.
-module(stt_soundness_run).

-export([observe/2, load/1, load_with_lines/1, unload/0]).

-define(FILE_NAME, "generated").
-define(HEAP_WORDS, 100_000).
-define(RUN_MILLISECONDS, 2000).
%% The optimisers would take most of the time.
-define(UNOPTIMISED, [no_copt, no_bool_opt, no_share_opt, no_recv_opt, no_bsm_opt, no_ssa_opt, no_throw_opt,
                      no_postopt]).

%% The facts about its places, and the values of its `seen' variables.
observe(Modules, Calls) ->
    [load(stt_soundness_forms:with_probes(Forms)) || Forms <- Modules],
    stt_soundness_probe:record(fun() -> lists:foreach(fun run/1, Calls) end).

load(Forms) -> load(Forms, [no_line_info]).

%% Replaces a program that was run with probes by one whose crashes name their place.
load_with_lines([[{attribute, _, module, Main} | _] | _] = Modules) ->
    IsLoaded = proplists:get_bool(has_lines, Main:module_info(compile)),
    [load(Forms, [{compile_info, [{has_lines, true}]}]) || not IsLoaded, Forms <- Modules],
    ok.

%% Without its optimisers, the compiler now and then makes code that does not load.
load(Forms, Options) ->
    case try_load(Forms, Options ++ ?UNOPTIMISED) of
        {module, _} -> ok;
        _ -> {module, _} = try_load(Forms, Options)
    end.

try_load(Forms, Options) ->
    case compile:noenv_forms(Forms, [return_errors, no_spawn_compiler_process | Options]) of
        {ok, Module, Beam} -> code:load_binary(Module, ?FILE_NAME, Beam);
        Error -> Error
    end.

unload() ->
    [code:Step(Module) || {Module, ?FILE_NAME} <- code:all_loaded(), Step <- [purge, delete, purge]],
    ok.

run({Module, Function, Arguments}) ->
    Run = fun() ->
        stt_soundness_probe:start(),
        try apply(Module, Function, Arguments) of
            _ -> stt_soundness_probe:survived(stt_soundness_probe:passed())
        catch
            _:_ -> ok
        end
    end,
    {Pid, Monitor} = spawn_opt(Run, [monitor, {max_heap_size, #{size => ?HEAP_WORDS, error_logger => false}}]),
    receive
        {'DOWN', Monitor, _, _, _} -> ok
    after ?RUN_MILLISECONDS ->
        exit(Pid, kill),
        receive {'DOWN', Monitor, _, _, _} -> ok end
    end,
    stt_soundness_server:stop_all().
