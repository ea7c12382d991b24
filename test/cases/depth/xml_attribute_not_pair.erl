%% An attribute of an element four levels down is a bare name.
%% inputs: [<<"t">>]
-module(xml_attribute_not_pair).
-export([run/1, render/1]).

run(Title) ->
    Input = {input, [{<<"value">>, Title}, <<"disabled">>], []},
%% fix:     Input = {input, [{<<"value">>, Title}, {<<"disabled">>, <<>>}], []},
    render({html, [], [{body, [], [{form, [], [{p, [], [Input]}]}]}]}). % error[function_clause]

render({Name, Attrs, Children}) ->
    [$<, atom_to_list(Name), lists:map(fun attr/1, Attrs), $>, [render(C) || C <- Children]];
render(Text) when is_binary(Text) -> Text.

attr({K, V}) -> [$\s, K, $=, V].
