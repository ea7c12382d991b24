%% A plugin says which hooks it has, and only those are called.
%% inputs: [x]
-module(plugin_lists_its_hooks).
-export([run/1]).
-callback hooks() -> [atom()].
-callback on_save(term()) -> term().
-callback on_load(term()) -> term().
-optional_callbacks([on_save/1, on_load/1]).

run(Doc) ->
    Plugins = [plugin_lists_its_hooks__stamp, plugin_lists_its_hooks__trim],
    {[P:on_save(Doc) || P <- Plugins, lists:member(on_save, P:hooks())],
     [P:on_load(Doc) || P <- Plugins, lists:member(on_load, P:hooks())]}.
