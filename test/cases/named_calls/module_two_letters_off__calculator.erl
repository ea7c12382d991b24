-module(module_two_letters_off__calculator).
-export([double/1]).

double(N) -> 2 * N.
