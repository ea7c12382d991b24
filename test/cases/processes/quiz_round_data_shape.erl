%% Buzzing enters `answering` with the bare scores, where that state takes a map with the player in it.
%% inputs: [ada, lin]
-module(quiz_round_data_shape).
-behaviour(gen_statem).
-export([run/1, init/1, callback_mode/0, handle_event/4]).

run(Player) ->
    {ok, Quiz} = gen_statem:start_link(?MODULE, [], []),
    gen_statem:cast(Quiz, {buzz, Player}),
    Scores = gen_statem:call(Quiz, {judge, 10}),
    gen_statem:stop(Quiz),
    Scores.

callback_mode() -> handle_event_function.

init([]) -> {ok, asking, []}.

handle_event(cast, {buzz, Player}, asking, Scores) ->
    logger:info("~p buzzed", [Player]),
    {next_state, answering, Scores};
%% fix:     {next_state, answering, #{player => Player, scores => Scores}};
handle_event(cast, {buzz, _}, answering, _) ->
    keep_state_and_data;
handle_event({call, From}, {judge, _}, asking, Scores) ->
    {keep_state_and_data, {reply, From, Scores}};
handle_event({call, From}, {judge, Points}, answering, #{player := Player, scores := Scores}) ->
    New = [{Player, Points} | Scores], % possible[rejected_value]
    {next_state, asking, New, {reply, From, New}}.
