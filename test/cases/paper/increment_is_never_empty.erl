%% A binary counter that was incremented has a one somewhere.
%% inputs: [e, {one, e}, {nought, {one, e}}]
-module(increment_is_never_empty).
-export([run/1, inc/1]).

run(N) -> cleared(inc(N)). % error[function_clause]

inc(e) -> {one, e};
inc({nought, R}) -> {one, R};
inc({one, R}) -> {nought, inc(R)}.

cleared(e) -> true;
cleared({nought, R}) -> cleared(R). % error[function_clause]
%% fix: cleared({nought, R}) -> cleared(R); cleared({one, _}) -> false.
