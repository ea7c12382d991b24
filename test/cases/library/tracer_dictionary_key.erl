%% The span's start is put in the process dictionary as span_started and read back as span_start.
%% inputs: [[3, 1, 2], []]
-module(tracer_dictionary_key).
-export([run/1]).

run(Items) ->
    begin_span(sort),
    Sorted = lists:sort(Items),
    {Sorted, end_span()}.

begin_span(Name) ->
    put(span_name, Name),
    put(span_started, erlang:monotonic_time(microsecond)),
    ok.

end_span() ->
    Elapsed = erlang:monotonic_time(microsecond) - get(span_start), % warning[badarith]
%% fix:     Elapsed = erlang:monotonic_time(microsecond) - get(span_started),
    #{name => erase(span_name), micros => Elapsed}.
