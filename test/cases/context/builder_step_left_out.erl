%% A builder chain never sets the host, which the last step splices.
%% inputs: [<<"/">>]
-module(builder_step_left_out).
-export([run/1, new/0, path/2, host/2]).

-record(url, {scheme = <<"http">>, host, path = <<>>}).

run(Path) -> text(path(Path, new())). % error[badarg]
%% fix: run(Path) -> text(path(Path, host(<<"example">>, new()))).

new() -> #url{}.
host(H, U) -> U#url{host = H}.
path(P, U) -> U#url{path = P}.
text(#url{scheme = S, host = H, path = P}) -> <<S/binary, "://", H/binary, P/binary>>.
