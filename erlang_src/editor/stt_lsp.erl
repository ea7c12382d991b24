%% `stt lsp': the process that stays. It hands what happens to the protocol, which is native, and does what that
%% answers. Each check and each hover has a process of its own, so that a newer edit can end it.
-module(stt_lsp).

-export([main/1]).
%% The entry of a job.
-export([work/1]).

-define(IDLE_MILLISECONDS, 1000).

-type job() :: check | {hover, Ticket :: non_neg_integer()}.

-record(server, {
    streams :: port(),
    conversation :: reference(),
    workspace :: stt_lsp_workspace:workspace(),
    jobs = #{} :: #{job() => {pid(), Monitor :: reference()}}
}).

%% Gives the exit status.
-spec main(Options :: map()) -> 0 | 1.
main(Options) ->
    process_flag(trap_exit, true),
    %% Standard output is the protocol's, whatever a parse transform may print.
    group_leader(whereis(standard_error), self()),
    serve(#server{streams = open_port({fd, 0, 1}, [binary, eof]), conversation = stt_nif:lsp_open(pages()),
                  workspace = stt_lsp_workspace:new(Options)}).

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
        case Jobs =:= #{} andalso stt_lsp_workspace:is_recompiled(Server#server.workspace) of
            true -> tell(recompiled, Server);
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
finish(check, {finished, {Outcome, Workspace}}, Server) ->
    tell(Outcome, Server#server{workspace = Workspace});
finish(check, Crash, #server{workspace = Workspace} = Server) ->
    Outcome = {failed, unicode:characters_to_binary(stt_run:format_error(Crash))},
    finish(check, {finished, {Outcome, stt_lsp_workspace:abandon(Workspace)}}, Server);
finish({hover, Ticket}, {finished, Text}, Server) ->
    tell({hovered, Ticket, Text}, Server);
finish({hover, Ticket}, Crash, Server) ->
    io:format("stt: ~ts~n", [stt_run:format_error(Crash)]),
    tell({hovered, Ticket, nil}, Server).

-spec tell(Event :: term(), #server{}) -> 0 | 1.
tell(Event, Server) -> act(stt_nif:lsp_event(Server#server.conversation, Event), Server).

-spec act([tuple()], #server{}) -> 0 | 1.
act([], #server{jobs = Jobs, workspace = Workspace} = Server) ->
    _ = Jobs =:= #{} andalso tidy(),
    case is_map_key(check, Jobs) orelse stt_lsp_workspace:is_checked(Workspace) of
        true -> serve(Server);
        false -> serve(start(check, fun() -> stt_lsp_workspace:check(Workspace) end, Server))
    end;
act([{exit, Status} | _], _) ->
    Status;
act([Action | Actions], Server) ->
    act(Actions, perform(Action, Server)).

-spec perform(tuple(), #server{}) -> #server{}.
perform({write, Bytes}, #server{streams = Streams} = Server) ->
    Streams ! {self(), {command, Bytes}},
    Server;
perform({enter, Folder}, #server{workspace = Workspace} = Server) ->
    Server#server{workspace = stt_lsp_workspace:enter(Folder, Workspace)};
perform({check, Change, Texts}, #server{workspace = Workspace} = Server) ->
    (stop(check, Server))#server{workspace = stt_lsp_workspace:update(Change, Texts, Workspace)};
perform({hover, Ticket, Path, Line, Column}, #server{workspace = Workspace} = Server) ->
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
