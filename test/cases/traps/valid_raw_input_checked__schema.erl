-module(valid_raw_input_checked__schema).
-export([require/2]).

require(Keys, Conf) ->
    [throw({missing, K}) || K <- Keys, not is_map_key(K, Conf)],
    ok.
