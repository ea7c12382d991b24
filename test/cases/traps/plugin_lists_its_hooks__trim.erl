-module(plugin_lists_its_hooks__trim).
-export([hooks/0, on_load/1]).
-behaviour(plugin_lists_its_hooks).

hooks() -> [on_load].

on_load(Doc) -> Doc.
