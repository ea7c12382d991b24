%% A protocol takes only the kinds of value that it is implemented for. Its functions find that out by looking for a
%% module at run time, which the analysis cannot follow, so here they get a guard for the kinds that have one.
-module(stt_elixir_protocol).

-export([implementations/1, kinds/2, close/2]).
-export_type([implementations/0]).

-type kind() :: binary().
-type implementations() :: #{Protocol :: binary() => [kind()]}.

-define(TESTS, #{<<"Atom">> => is_atom, <<"BitString">> => is_bitstring, <<"Float">> => is_float,
                 <<"Function">> => is_function, <<"Integer">> => is_integer, <<"List">> => is_list, <<"Map">> => is_map,
                 <<"PID">> => is_pid, <<"Port">> => is_port, <<"Reference">> => is_reference, <<"Tuple">> => is_tuple}).

%% By their names alone: `Enumerable.List' implements `Enumerable' for lists.
-spec implementations(Modules :: [binary()]) -> implementations().
implementations(Modules) ->
    Pairs = [{Protocol, Kind} || <<"Elixir.", _/binary>> = Module <- Modules,
                                 [Protocol, Kind] <- [string:split(Module, ".", trailing)], is_map_key(Kind, ?TESTS)],
    maps:groups_from_list(fun({Protocol, _}) -> Protocol end, fun({_, Kind}) -> Kind end, lists:sort(Pairs)).

-spec kinds(Module :: binary(), Options :: map()) -> [kind()] | unknown.
kinds(Module, #{implementations := Implementations}) -> maps:get(Module, Implementations, []);
kinds(_, _) -> unknown.

%% Any module but a protocol that has no fallback stays as it is.
-spec close(Info, [kind()] | unknown) -> Info when Info :: #{definitions := [tuple()], attributes := [tuple()], _ => _}.
close(#{definitions := Definitions, attributes := Attributes} = Info, Kinds) ->
    case proplists:get_value(fallback_to_any, proplists:get_value('__protocol__', Attributes, [])) of
        false when Kinds =/= unknown -> Info#{definitions := [guarded(Each, Kinds) || Each <- Definitions]};
        _ -> Info
    end.

%% Any struct is let through: its implementation may well be in code that is not at hand.
-spec guarded(Definition, [kind()]) -> Definition when Definition :: tuple().
guarded({Name, def, Meta, [{Own, [Value | Rest], [], {{'.', _, [{'impl_for!', _, _}, _]}, _, _} = Body}]}, Kinds) ->
    Tests = [{map_get(Kind, ?TESTS), [Value]} || Kind <- Kinds]
        ++ [{is_map_key, ['__struct__', Value]} || not lists:member(<<"Map">>, Kinds)],
    Guards = [stt_elixir_idioms:erlang_call(Test, [], Args) || {Test, Args} <- Tests],
    {Name, def, Meta, [{Own, [Value | Rest], Guards, Body}]};
guarded(Definition, _) ->
    Definition.
