%% A status falls in a gap between guarded ranges.
%% inputs: [x]
-module(status_between_ranges).
-export([run/1, class/1]).

run(Body) -> {class(306), Body}. % error[function_clause]
%% fix: run(Body) -> {class(307), Body}.

class(C) when C >= 100, C =< 103 -> info;
class(C) when C >= 200, C =< 208; C =:= 226 -> success;
class(C) when C >= 300, C =< 305; C =:= 307; C =:= 308 -> redirect;
class(C) when C >= 400, C =< 418; C >= 421, C =< 426 -> client;
class(C) when C >= 500, C =< 508 -> server.
