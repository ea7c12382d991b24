%% What Core's names stand for. A variable that hides another is renamed, so that a lifted function can be handed its
%% captures from anywhere inside it.
-module(stt_translate_scope).

-export([new/0, bind/2, is_bound/2, variable/2, variables/2, substitute/3, define/3, callee/2, captures/2]).

-export_type([scope/0, callee/0]).

-opaque scope() :: #{cerl:var_name() | [] => iodata() | callee() | (Renamed :: non_neg_integer())}.
%% A `letrec' function is lifted, or is the loop of a `receive', or is a jump to a failure.
-type callee() :: {lifted, Name :: iodata(), Captures :: [iodata()]} | again
                | {fails, Error :: atom(), Loc :: iodata()}.

-spec new() -> scope().
new() -> #{[] => 0}.

-spec bind([cerl:cerl()], scope()) -> scope().
bind([], Scope) ->
    Scope;
bind([Var | Vars], Scope) ->
    Name = cerl:var_name(Var),
    bind(Vars, case Scope of
                   #{Name := _, [] := Count} ->
                       Scope#{Name := <<$r, (integer_to_binary(Count))/binary>>, [] := Count + 1};
                   #{} -> Scope#{Name => stt_translate_text:variable(Name)}
               end).

-spec is_bound(cerl:cerl(), scope()) -> boolean().
is_bound(Var, Scope) -> is_map_key(cerl:var_name(Var), Scope).

-spec variable(cerl:cerl(), scope()) -> iodata().
variable(Var, Scope) -> maps:get(cerl:var_name(Var), Scope, <<"?">>).

-spec variables([cerl:cerl()], scope()) -> [iodata()].
variables(Vars, Scope) -> [variable(Var, Scope) || Var <- Vars].

%% Lets the variables stand for an expression.
-spec substitute([cerl:cerl()], iodata(), scope()) -> scope().
substitute(Vars, Text, Scope) -> lists:foldl(fun(Var, Inner) -> Inner#{cerl:var_name(Var) => Text} end, Scope, Vars).

-spec define(cerl:cerl(), callee(), scope()) -> scope().
define(Var, Callee, Scope) -> Scope#{cerl:var_name(Var) => Callee}.

-spec callee(cerl:cerl(), scope()) -> callee().
callee(Var, Scope) ->
    {Name, _} = Function = cerl:var_name(Var),
    case Scope of
        #{Function := Callee} -> Callee;
        #{} -> {lifted, stt_translate_text:name(Name), []}
    end.

%% The variables among these names, and those that the lifted functions among them need.
-spec captures([cerl:var_name()], scope()) -> [iodata()].
captures(Names, Scope) ->
    Needs = fun(Name) ->
        case Scope of
            #{Name := {lifted, _, Captures}} -> Captures;
            #{Name := Variable} when is_binary(Variable) -> [Variable];
            #{} -> []
        end
    end,
    lists:usort(lists:flatmap(Needs, Names)).
