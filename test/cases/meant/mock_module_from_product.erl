%% The test asks the product which backend it uses, and mocks that one.
%% inputs: [x]
-module(mock_module_from_product).
-export([run/1]).

run(_) ->
    mock_module_from_product__meck:install(),
    Backend = mock_module_from_product__store:backend(),
    meck:expect(Backend, get, fun(K) -> {hit, K, 0} end),
    {hit, k, Age} = mock_module_from_product__store:fetch(k),
    meck:unload(Backend),
    Age.
