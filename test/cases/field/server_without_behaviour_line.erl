%% The module starts itself as a gen_server but declares no behaviour; one arm of handle_info/2 gives a bare `ok`.
%% inputs: [[], [{colour, red}]]
-module(server_without_behaviour_line).
-export([run/1]).
-export([init/1, handle_call/3, handle_cast/2, handle_info/2]).

run(Fields) ->
    {ok, Desk} = gen_server:start(?MODULE, [], []),
    Desk ! {form, Fields},
    gen_server:call(Desk, count).

init([]) -> {ok, #{forms => []}}.

handle_call(count, _From, #{forms := Forms} = Desk) -> {reply, length(Forms), Desk}.

handle_cast(_, Desk) -> {noreply, Desk}.

handle_info({form, Fields}, #{forms := Forms} = Desk) ->
    case [Key || Key <- [name, street], not lists:keymember(Key, 1, Fields)] of
        [] ->
            {noreply, Desk#{forms := [Fields | Forms]}};
        Blank ->
            logger:debug("left blank: ~p", [Blank]),
            ok % error[callback_result]
%% fix:             {noreply, Desk}
    end.
