%% `stt lsp': the process that stays. It hands what happens to the protocol, which is native, and does what that
%% answers. Each check and each hover has a process of its own, so that a newer edit can end it.
-module(stt_lsp).

-export([own_arguments/1, main/1]).
%% The entry of a job.
-export([work/1]).

-define(IDLE_MILLISECONDS, 1000).

-type job() :: check | {hover, Ticket :: non_neg_integer()}.

-record(server, {
    streams :: port(),
    conversation :: reference(),
    projects :: stt_lsp_projects:projects(),
    jobs = #{} :: #{job() => {pid(), Monitor :: reference()}}
}).

%% Without the flags that editors add unasked. The server ends with its input, so it needs no process to watch.
-spec own_arguments([string()]) -> [string()].
own_arguments(["--stdio" | Args]) -> own_arguments(Args);
own_arguments(["--clientProcessId=" ++ _ | Args]) -> own_arguments(Args);
own_arguments(["--clientProcessId", [Digit | _] | Args]) when Digit >= $0, Digit =< $9 -> own_arguments(Args);
own_arguments([Arg | Args]) -> [Arg | own_arguments(Args)];
own_arguments([]) -> [].

%% Gives the exit status.
-spec main(Options :: map()) -> 0 | 1.
main(Options) ->
    process_flag(trap_exit, true),
    %% Standard output is the protocol's, whatever a parse transform may print.
    group_leader(whereis(standard_error), self()),
    serve(#server{streams = open_port({fd, 0, 1}, [binary, eof]), conversation = stt_nif:lsp_open(pages()),
                  projects = stt_lsp_projects:new(Options)}).

%% Beside `priv', which in a build is a link into the checkout.
-spec pages() -> binary().
pages() ->
    Root = filename:dirname(stt_path:real(filename:dirname(stt_nif:library()))),
    <<_/binary>> = unicode:characters_to_binary(filename:join([Root, "docs", "codes"])).

-spec serve(#server{}) -> 0 | 1.
serve(#server{streams = Streams, jobs = Jobs} = Server) ->
    receive
        {Streams, {data, Bytes}} ->
            tell({received, waiting(Streams, Bytes)}, Server);
        {Streams, eof} ->
            tell(closed, Server);
        {'EXIT', Streams, _} ->
            1;
        {'DOWN', Monitor, process, Pid, Why} ->
            [Job] = [Job || {Job, Running} <- maps:to_list(Jobs), Running =:= {Pid, Monitor}],
            finish(Job, Why, Server#server{jobs = maps:remove(Job, Jobs)})
    after ?IDLE_MILLISECONDS ->
        case Jobs =:= #{} andalso stt_lsp_projects:is_disk_changed(Server#server.projects) of
            true -> tell(disk_changed, Server);
            false -> serve(Server)
        end
    end.

%% Edits that have queued up are worth one check.
-spec waiting(port(), binary()) -> binary().
waiting(Streams, Bytes) ->
    receive
        {Streams, {data, More}} when byte_size(Bytes) < 1 bsl 20 -> waiting(Streams, <<Bytes/binary, More/binary>>)
    after 0 -> Bytes
    end.

-spec finish(job(), Why :: term(), #server{}) -> 0 | 1.
finish(check, {finished, {Outcome, Workspace}}, #server{projects = Projects} = Server) ->
    tell(Outcome, Server#server{projects = stt_lsp_projects:replace(Workspace, Projects)});
finish(check, Crash, #server{projects = Projects} = Server) ->
    {ok, Workspace} = stt_lsp_projects:due(Projects),
    finish(check, {finished, stt_lsp_workspace:abandon(Crash, Workspace)}, Server);
finish({hover, Ticket}, {finished, Text}, Server) ->
    tell({hovered, Ticket, Text}, Server);
finish({hover, Ticket}, Crash, Server) ->
    io:format("stt: ~ts~n", [stt_run:format_error(Crash)]),
    tell({hovered, Ticket, nil}, Server).

-spec tell(Event :: term(), #server{}) -> 0 | 1.
tell(Event, Server) -> act(stt_nif:lsp_event(Server#server.conversation, Event), Server).

-spec act([tuple()], #server{}) -> 0 | 1.
act([], #server{jobs = Jobs, projects = Projects} = Server) ->
    _ = Jobs =:= #{} andalso tidy(),
    case is_map_key(check, Jobs) orelse stt_lsp_projects:due(Projects) of
        {ok, Workspace} -> serve(start(check, fun() -> stt_lsp_workspace:check(Workspace) end, Server));
        _ -> serve(Server)
    end;
act([{exit, Status} | _], _) ->
    Status;
act([Action | Actions], Server) ->
    act(Actions, perform(Action, Server)).

-spec perform(tuple(), #server{}) -> #server{}.
perform({write, Bytes}, #server{streams = Streams} = Server) ->
    Streams ! {self(), {command, Bytes}},
    Server;
perform({enter, Folders}, #server{projects = Projects} = Server) ->
    Server#server{projects = stt_lsp_projects:enter(Folders, Projects)};
perform({check, Change, Texts}, #server{conversation = Conversation, projects = Projects} = Server) ->
    Stopped = stop(check, Server),
    {Left, Updated} = stt_lsp_projects:update(Change, Texts, Projects),
    Clearing = [Action || Name <- Left, Action <- stt_nif:lsp_event(Conversation, {left, Name})],
    lists:foldl(fun perform/2, Stopped#server{projects = Updated}, Clearing);
perform({hover, Ticket, Path, Line, Column}, #server{projects = Projects} = Server) ->
    Workspace = stt_lsp_projects:of_file(Path, Projects),
    start({hover, Ticket}, fun() -> stt_lsp_hover:success_type(Path, {Line, Column}, Workspace) end, Server);
perform({cancel, Ticket}, Server) ->
    stop({hover, Ticket}, Server).

-spec start(job(), fun(() -> term()), #server{}) -> #server{}.
start(Job, Work, #server{jobs = Jobs} = Server) ->
    Server#server{jobs = Jobs#{Job => spawn_monitor(?MODULE, work, [Work])}}.

-spec work(fun(() -> term())) -> no_return().
work(Work) -> exit({finished, Work()}).

%% A run stops when its caller does.
-spec stop(job(), #server{}) -> #server{}.
stop(Job, #server{jobs = Jobs} = Server) ->
    _ = [{demonitor(Monitor, [flush]), exit(Pid, kill)} || #{Job := {Pid, Monitor}} <- [Jobs]],
    Server#server{jobs = maps:remove(Job, Jobs)}.

%% OTP's preprocessor is a process that does not watch its caller, so a check that was stopped may leave one behind,
%% with an open file.
-spec tidy() -> true.
tidy() ->
    _ = [exit(Pid, kill) || Pid <- processes(),
                            process_info(Pid, current_function) =:= {current_function, {epp, wait_request, 1}}],
    erlang:garbage_collect().
