-module(load_computed_name__text_en).
-export([greeting/0]).

greeting() -> not_translated.
