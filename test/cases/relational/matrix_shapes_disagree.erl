%% The columns of the left matrix must equal the rows of the right.
%% inputs: [1]
-module(matrix_shapes_disagree).
-export([run/1, multiply/2]).

-record(mat, {rows, cols, fill}).

run(X) -> multiply(mat(2, 3, X), mat(2, 3, 1)). % error[function_clause]
%% fix: run(X) -> multiply(mat(2, 3, X), mat(3, 2, 1)).

mat(R, C, Fill) -> #mat{rows = R, cols = C, fill = Fill}.
multiply(#mat{rows = R, cols = K, fill = A}, #mat{rows = K, cols = C, fill = B}) -> mat(R, C, K * A * B).
