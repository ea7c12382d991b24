%% A fresh trie node gets a list for its children, and the next step down looks into it as a map.
%% inputs: [["ab"], ["tea", "ten"]]
-module(trie_fresh_node).
-export([run/1, new/0, insert/2, words/1]).
-record(node, {final = false, next = #{}}).

run(Words) -> words(lists:foldl(fun insert/2, new(), Words)).

new() -> #node{}.

insert([], Node) ->
    Node#node{final = true};
insert([C | Cs], #node{next = Next} = Node) ->
    Child = case maps:find(C, Next) of
                {ok, Found} -> Found;
                error -> #node{next = []} % possible[rejected_value]
%% fix:                 error -> #node{next = #{}}
            end,
    Node#node{next = Next#{C => insert(Cs, Child)}}.

words(#node{final = Final, next = Next}) ->
    Below = maps:fold(fun(_, Child, N) -> N + words(Child) end, 0, Next),
    if Final -> Below + 1; true -> Below end.
