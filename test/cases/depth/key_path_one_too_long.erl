%% A path of keys goes on below a leaf.
%% inputs: [1]
-module(key_path_one_too_long).
-export([run/1, get_in/2]).

run(Port) -> get_in([web, listen, tcp, port, number], settings(Port)). % error[badmap]
%% fix: run(Port) -> get_in([web, listen, tcp, port], settings(Port)).

settings(Port) when is_integer(Port) -> #{web => #{listen => #{tcp => #{port => Port}}}}.

get_in([], Value) -> Value;
get_in([Key | Path], Map) -> get_in(Path, maps:get(Key, Map)).
