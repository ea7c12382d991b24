%% The decoder gives each kind of answer its own form, and the answer to `names' is always a list.
%% inputs: [x]
-module(reply_fits_its_request).
-export([run/1, size_of/1]).

run(_) -> lists:map(fun atom_to_list/1, ask(names)).

size_of(Key) -> #{size := Size} = ask({stat, Key}), Size.

ask(Request) ->
    case binary_to_term(term_to_binary(serve(Request))) of
        {answer, Kind, Body} -> decode(Kind, Body);
        {refusal, Why} -> exit(Why)
    end.

serve(names) -> {answer, names, [a]};
serve({stat, _}) -> {answer, stat, 0}.

decode(stat, 0) -> #{size => 0};
decode(stat, Size) when is_integer(Size) -> #{size => Size};
decode(_, Body) -> Body.
