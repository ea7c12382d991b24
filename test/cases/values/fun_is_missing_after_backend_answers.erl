%% A message stands where a fun is needed, on the way that any backend takes when it succeeds.
%% inputs: [fun_is_missing_after_backend_answers]
-module(fun_is_missing_after_backend_answers).
-export([run/1, greet/1, subscribers/0]).

run(Backend) -> multicast(Backend, {message, left}). % error[rejected_value]
%% fix: run(Backend) -> multicast(Backend, fun(_) -> {message, left} end).

greet(Backend) -> multicast(Backend, fun(To) -> {message, To} end).

multicast(Backend, Make) ->
    case Backend:subscribers() of
        {ok, All} -> [Make(To) || To <- All];
        {error, _} = Error -> Error
    end.

subscribers() -> {ok, [ann]}.
