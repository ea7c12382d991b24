%% Where Elixir's own libraries are, and those that mix has built.
-module(stt_elixir_install).

-export([libraries/1, call/3, built_beside/1]).

%% The ebin of each of Elixir's applications, or none. The compiler's is put on the VM's code path: it alone can read
%% its debug_info. One that is on the given path comes first, then the VM's own, and then that of the command `elixir'.
-spec libraries(CodePath :: stt_files:code_path()) -> [file:filename()].
libraries(CodePath) ->
    Given = fun() -> lists:filter(fun erlang:is_list/1, CodePath) end,
    case first([Given, fun code:get_path/0, fun beside_command/0, fun asked_of_command/0]) of
        [] ->
            [];
        [Ebin | _] ->
            _ = lists:member(Ebin, code:get_path()) orelse code:add_pathz(Ebin),
            Lib = filename:dirname(filename:dirname(Ebin)),
            Others = [filename:join([Lib, App, "ebin"]) || App <- ["eex", "ex_unit", "iex", "logger", "mix"]],
            [Ebin | lists:filter(fun filelib:is_dir/1, Others)]
    end.

%% A function of Elixir's compiler, which is not there when stt is built.
-spec call(module(), atom(), [term()]) -> term().
call(Module, Function, Args) -> apply(Module, Function, Args).

-spec first([fun(() -> [file:filename()])]) -> [file:filename()].
first([]) ->
    [];
first([Folders | Others]) ->
    case [Folder || Folder <- Folders(), filelib:is_regular(filename:join(Folder, "elixir_erl.beam"), prim_file)] of
        [] -> first(Others);
        [Found | _] -> [stt_path:real(Found)]
    end.

-spec beside_command() -> [file:filename()].
beside_command() ->
    [filename:join([filename:dirname(stt_path:real(Command)), "..", "lib", "elixir", "ebin"])
     || [_ | _] = Command <- [os:find_executable("elixir")]].

%% A version manager's command is a script that stands far from the libraries.
-spec asked_of_command() -> [file:filename()].
asked_of_command() ->
    [filename:join(Line, "ebin")
     || os:find_executable("elixir") =/= false,
        Line <- string:lexemes(os:cmd("elixir -e 'IO.puts(:code.lib_dir(:elixir))'"), "\n")].

%% For `_build/ENV/lib/APP/ebin', the ebin of each application of that build.
-spec built_beside(Ebin :: file:filename()) -> [file:filename()].
built_beside(Ebin) ->
    Lib = filename:dirname(filename:dirname(Ebin)),
    [filename:join(Lib, Other) || filelib:is_dir(filename:join(filename:dirname(Ebin), ".mix")),
                                  Other <- filelib:wildcard("*/ebin", Lib)].
