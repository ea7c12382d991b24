%% The compiler emits the literal of `double` without its push tag, and the machine runs every instruction.
%% inputs: [[3, double], [1, 2, plus, double]]
-module(forth_literal_unwrapped).
-export([run/1]).

run(Words) ->
    Code = lists:flatmap(fun emit/1, Words),
    execute(Code, []).

emit(N) when is_integer(N) -> [{push, N}];
emit(plus) -> [add];
emit(square) -> [dup, mul];
emit(negate) -> [{push, -1}, mul];
emit(double) -> [2, mul]. % warning[rejected_value]
%% fix: emit(double) -> [{push, 2}, mul].

execute([], Stack) -> Stack;
execute([{push, N} | Code], Stack) -> execute(Code, [N | Stack]);
execute([dup | Code], [A | Stack]) -> execute(Code, [A, A | Stack]);
execute([add | Code], [A, B | Stack]) -> execute(Code, [A + B | Stack]);
execute([mul | Code], [A, B | Stack]) -> execute(Code, [A * B | Stack]);
execute([Op | _], _) when is_atom(Op) -> {underflow, Op}.
