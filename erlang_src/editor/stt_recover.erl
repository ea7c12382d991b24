%% A module that is being typed, made to compile. Each function that does not compile gives way to its last version, or
%% to one that takes and gives anything. A broken attribute or header may change what the rest means, and is refused.
-module(stt_recover).

-export([forms/4]).
-export_type([gap/0]).

%% A stand-in may lack what it needs too, which takes another round to show.
-define(ROUNDS, 5).
%% The attributes that the code does not depend on.
-define(DISPENSABLE, [spec, type, opaque, nominal, callback, export_type, doc, moduledoc, dialyzer, deprecated]).

-type gap() :: {FirstLine :: pos_integer(), LastLine :: pos_integer()}.
-type place() :: {Line :: pos_integer(), Column :: pos_integer()}.
-type name() :: {atom(), arity()}.
%% The text of one form, up to its dot. Without one, it swallows the forms that follow.
-record(chunk, {start :: place(), stop :: place(), text :: string()}).
-record(mending, {
    file :: file:filename(),
    options :: [compile:option()],
    chunks :: [#chunk{}],
    %% The last versions that have not been tried yet.
    last :: #{name() => tuple()},
    unparsed = [] :: [#chunk{}],
    gaps = [] :: [#chunk{}]
}).

%% The stand-ins are placed at the start of their gaps.
-spec forms([tuple()], [compile:option()], Text :: binary(), LastFunctions :: [tuple()]) -> {[tuple()], [gap()]}.
forms([{attribute, _, file, {File, _}} | _] = Forms, Options, Text, Last) ->
    Mending = #mending{file = File, options = Options, chunks = chunks(stt_load_file:characters(Text), {1, 1}),
                       last = maps:from_list([{name(Form), Form} || Form <- Last])},
    Unparsed = lists:usort([chunk(Origin, Location, Mending) || {Origin, {error, {Location, _, _}}} <- placed(Forms)]),
    _ = lists:all(fun is_dispensable/1, Unparsed) orelse refuse(),
    Parsed = [Form || Form <- Forms, element(1, Form) =/= error],
    Defined = [name(Form) || {function, _, _, _, _} = Form <- Parsed],
    Swallowed = [{Name, Chunk} || {Function, _} = Name <- lists:map(fun name/1, Last) -- Defined,
                                  [Chunk | _] <- [holding(Function, Unparsed)]],
    %% Nothing else tells of a function that only `export_all' exports.
    Known = [Function || {Function, _} <- Defined ++ maps:keys(Mending#mending.last)],
    _ = lists:member(export_all, Options) andalso lists:usort(lists:flatmap(fun heads/1, Unparsed)) -- Known =/= []
        andalso refuse(),
    replace(Swallowed, Parsed, Mending#mending{unparsed = Unparsed, gaps = Unparsed}, ?ROUNDS).

-spec replace([{name(), #chunk{}}], [tuple()], #mending{}, Rounds :: integer()) -> {[tuple()], [gap()]}.
replace(Broken, Forms, #mending{last = Last, gaps = Gaps} = Mending, Rounds) ->
    Gone = maps:from_list(Broken),
    IsKept = fun({function, _, _, _, _} = Form) -> not is_map_key(name(Form), Gone); (_) -> true end,
    StandIns = [stand_in(Name, Start, Last) || {Name, #chunk{start = Start}} <- maps:to_list(Gone)],
    {Body, End} = lists:splitwith(fun(Form) -> element(1, Form) =/= eof end, lists:filter(IsKept, Forms)),
    mend(Body ++ StandIns ++ End,
         Mending#mending{last = maps:without(maps:keys(Gone), Last), gaps = maps:values(Gone) ++ Gaps}, Rounds).

-spec mend([tuple()], #mending{}, Rounds :: integer()) -> {[tuple()], [gap()]}.
mend(_, _, 0) ->
    refuse();
mend(Forms, #mending{file = File, options = Options, gaps = Gaps} = Mending, Rounds) ->
    case erl_lint:module(Forms, File, Options) of
        {ok, _} ->
            {Forms, lists:usort([{First, Last} || #chunk{start = {First, _}, stop = {Last, _}} <- Gaps])};
        {error, Errors, _} ->
            Steps = [Step || {Origin, Each} <- Errors, {Location, _, Why} <- Each,
                             Step <- remedies(Why, chunk(Origin, Location, Mending), Forms, Mending)],
            Dropped = [{Form, Chunk} || {drop, Form, Chunk} <- Steps],
            replace([{Name, Chunk} || {replace, Name, Chunk} <- Steps], Forms -- [Form || {Form, _} <- Dropped],
                    Mending#mending{gaps = [Chunk || {_, Chunk} <- Dropped] ++ Gaps}, Rounds - 1)
    end.

%% A function that is missing because its text does not parse is no fault of its callers.
-spec remedies(Why :: term(), #chunk{}, [tuple()], #mending{}) -> [{replace | drop, name() | tuple(), #chunk{}}].
remedies(Why, Chunk, Forms, #mending{file = File, unparsed = Unparsed}) ->
    Missing = [Name || is_tuple(Why), [Kind, {_, _} = Name | _] <- [tuple_to_list(Why)],
                       Kind =:= undefined_function orelse Kind =:= spec_fun_undefined],
    Here = [Form || {Origin, Form} <- placed(Forms), Origin =:= File, tuple_size(Form) > 2,
                    is_in(place(erl_anno:location(element(2, Form))), Chunk)],
    case {[{replace, Name, Holder} || {Function, _} = Name <- Missing, [Holder | _] <- [holding(Function, Unparsed)]],
          Here} of
        {[_] = Steps, _} -> Steps;
        {[], [{function, _, _, _, _} | _]} -> [{replace, name(Form), Chunk} || {function, _, _, _, _} = Form <- Here];
        {[], [{attribute, _, export, _} | _]} when Missing =/= [] -> [{replace, hd(Missing), Chunk}];
        {[], [{attribute, _, Key, _} = Form]} ->
            _ = lists:member(Key, ?DISPENSABLE) orelse refuse(),
            [{drop, Form, Chunk}];
        _ -> refuse()
    end.

-spec stand_in(name(), place(), Last :: #{name() => tuple()}) -> tuple().
stand_in({Function, Arity} = Name, Place, Last) ->
    At = erl_anno:new(Place),
    Unknown = {call, At, {remote, At, {atom, At, erlang}, {atom, At, nif_error}}, [{atom, At, undef}]},
    Open = {function, At, Function, Arity, [{clause, At, lists:duplicate(Arity, {var, At, '_'}), [], [Unknown]}]},
    erl_parse:map_anno(fun(Anno) -> erl_anno:set_location(Place, Anno) end, maps:get(Name, Last, Open)).

-spec name(Function :: tuple()) -> name().
name({function, _, Function, Arity, _}) -> {Function, Arity}.

%% Each form with the file that it comes from.
-spec placed([tuple()]) -> [{file:filename(), tuple()}].
placed(Forms) ->
    Place = fun({attribute, _, file, {File, _}} = Form, _) -> {{none, Form}, File};
               (Form, File) -> {{File, Form}, File}
            end,
    element(1, lists:mapfoldl(Place, none, Forms)).

%% As the preprocessor splits the text.
-spec chunks(string() | eof, place()) -> [#chunk{}].
chunks(Text, _) when Text =:= []; Text =:= eof ->
    [];
chunks(Text, Start) ->
    {done, Result, Rest} = case erl_scan:tokens([], Text, Start) of
                               {more, Continuation} -> erl_scan:tokens(Continuation, eof, Start);
                               Done -> Done
                           end,
    Next = element(tuple_size(Result), Result),
    {First, Last} = case Result of
                        {ok, Tokens, _} when Rest =/= eof ->
                            {erl_scan:location(hd(Tokens)), erl_scan:location(lists:last(Tokens))};
                        {ok, Tokens, _} ->
                            {erl_scan:location(hd(Tokens)), Next};
                        _ ->
                            {Start, Next}
                    end,
    [#chunk{start = First, stop = Last, text = before(Next, Text, Start)} | chunks(Rest, Next)].

-spec before(End :: place(), string(), place()) -> string().
before(End, [$\n | Text], {Line, _} = At) when At < End -> [$\n | before(End, Text, {Line + 1, 1})];
before(End, [Char | Text], {Line, Column} = At) when At < End -> [Char | before(End, Text, {Line, Column + 1})];
before(_, _, _) -> [].

-spec chunk(Origin :: file:filename(), erl_anno:location() | none, #mending{}) -> #chunk{}.
chunk(Origin, Location, #mending{file = File, chunks = Chunks}) ->
    case [Chunk || Origin =:= File, Location =/= none, Chunk <- Chunks, is_in(place(Location), Chunk)] of
        [Chunk | _] -> Chunk;
        [] -> refuse()
    end.

%% An old parse transform leaves only lines.
-spec place(erl_anno:location()) -> place() | {line, integer()}.
place(Line) when is_integer(Line) -> {line, Line};
place(Place) -> Place.

-spec is_in(place() | {line, integer()}, #chunk{}) -> boolean().
is_in({line, Line}, #chunk{start = {First, _}, stop = {Last, _}}) -> First =< Line andalso Line =< Last;
is_in(Place, #chunk{start = Start, stop = Stop}) -> Start =< Place andalso Place =< Stop.

%% A form starts at the start of a line, by custom.
-spec starts(#chunk{}, Pattern :: string()) -> [atom()].
starts(#chunk{text = Text}, Pattern) ->
    Options = [global, multiline, unicode, {capture, [1], list}],
    [list_to_atom(string:trim(Name, both, "'"))
     || {match, Matches} <- [re:run(Text, ["(?:^|\\A\\s*)", Pattern], Options)], [Name] <- Matches, length(Name) < 256].

-spec heads(#chunk{}) -> [atom()].
heads(Chunk) -> starts(Chunk, "([a-z][\\w@]*|'[^'\n]*')").

-spec holding(Function :: atom(), [#chunk{}]) -> [#chunk{}].
holding(Function, Chunks) -> [Chunk || Chunk <- Chunks, lists:member(Function, heads(Chunk))].

-spec is_dispensable(#chunk{}) -> boolean().
is_dispensable(Chunk) -> lists:usort(starts(Chunk, "-\\s*([a-z]\\w*)")) -- ?DISPENSABLE =:= [].

%% The compiler's own message is shown in place of this one.
-spec refuse() -> no_return().
refuse() -> stt_load_file:refuse("it does not compile").
