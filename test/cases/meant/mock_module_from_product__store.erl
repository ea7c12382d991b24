-module(mock_module_from_product__store).
-export([backend/0, fetch/1]).

backend() -> mock_module_from_product__mem.

fetch(Key) -> (backend()):get(Key).
