-module(plugin_lists_its_hooks__stamp).
-export([hooks/0, on_save/1]).
-behaviour(plugin_lists_its_hooks).

hooks() -> [on_save].

on_save(Doc) -> {stamped, Doc}.
