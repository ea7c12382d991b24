%% The program multiplies with one value on the stack.
%% inputs: [1]
-module(vm_stack_underflow).
-export([run/1, exec/2]).

run(N) -> exec([{push, N}, {push, 2}, add, mul], []). % error[function_clause]
%% fix: run(N) -> exec([{push, N}, {push, 2}, add, dup, mul], []).

exec([], [Top]) -> Top;
exec([{push, N} | P], S) -> exec(P, [N | S]);
exec([dup | P], [A | S]) -> exec(P, [A, A | S]);
exec([add | P], [A, B | S]) -> exec(P, [A + B | S]);
exec([mul | P], [A, B | S]) -> exec(P, [A * B | S]).
