%% The normal form is never a neg node.
%% inputs: [{var, p}, {neg, {var, p}}]
-module(normal_form_has_no_negation).
-export([run/1, nnf/1]).

run(F) -> strip(nnf({neg, F})). % error[function_clause]

nnf({var, V}) -> {lit, pos, V};
nnf({neg, {var, V}}) -> {lit, neg, V};
nnf({neg, {neg, F}}) -> nnf(F);
nnf({neg, {both, A, B}}) -> {either, nnf({neg, A}), nnf({neg, B})};
nnf({both, A, B}) -> {both, nnf(A), nnf(B)}.

strip({neg, F}) -> F.
%% fix: strip(F) -> F.
