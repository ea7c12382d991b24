"""A project of any size. All its modules share one helper and one table, and each calls the one before."""
from pathlib import Path

SHARED = """-module(shared).
-export([start/0, store/2, fetch/1, each/2, wrap/2]).
start() -> ets:new(shared, [named_table, public]).
store(Key, Value) -> ets:insert(shared, {Key, Value}).
fetch(Key) -> case ets:lookup(shared, Key) of [{_, Value}] -> {ok, Value}; [] -> error end.
each(Fun, Items) -> lists:reverse(lists:foldl(fun(Item, Done) -> [Fun(Item) | Done] end, [], Items)).
wrap(Tag, Value) -> {Tag, Value}.
"""

FUNCTIONS = """
run{part}(Inputs) ->
    Items = shared:each(fun(Input) -> parse{part}(Input) end, Inputs),
    shared:store({{?MODULE, {part}}}, shared:wrap(items{number}, Items)),
    ets:insert(shared, {{{{count, ?MODULE}}, length(Items)}}),
    total{part}(Items) + {previous}.
parse{part}({{add, N}}) when is_integer(N) -> #item{number}{{amount = N}};
parse{part}({{name, Name}}) -> #item{number}{{name = iolist_to_binary(Name)}};
parse{part}(Key) ->
    case shared:fetch(Key) of
        {{ok, {{items{number}, [Item | _]}}}} -> Item;
        _ -> #item{number}{{}}
    end.
total{part}(Items) -> lists:sum([Amount || #item{number}{{amount = Amount}} <- Items]).
"""

PARTS = range(20)


def write(folder: Path, modules: int) -> Path:
    folder.mkdir()
    (folder / "shared.erl").write_text(SHARED)
    for number in range(modules):
        exports = ", ".join(f"run{part}/1, total{part}/1" for part in PARTS)
        text = f"-module(m{number}).\n-export([{exports}]).\n-record(item{number}, {{name = <<>>, amount = 0}}).\n"
        for part in PARTS:
            previous = f"m{number - 1}:run{part}(Inputs)" if number else "0"
            text += FUNCTIONS.format(number=number, part=part, previous=previous)
        (folder / f"m{number}.erl").write_text(text)
    return folder
