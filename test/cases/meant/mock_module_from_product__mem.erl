-module(mock_module_from_product__mem).
-export([get/1]).
-compile({no_auto_import, [get/1]}).

get(Key) -> {miss, Key}.
