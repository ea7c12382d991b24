#!/usr/bin/env escript
%% Runs xref and Dialyzer on the Erlang source. Usage: lint.escript EBIN PLT
-mode(compile).

-spec main([string()]) -> no_return().
main([Ebin, Plt]) ->
    Problems = xref(Ebin) ++ dialyzer(Ebin, Plt),
    [io:format("~ts~n", [Problem]) || Problem <- Problems],
    halt(min(1, length(Problems))).

%% rebar3's own modules exist only where the plugin runs.
-spec xref(string()) -> [iodata()].
xref(Ebin) ->
    [io_lib:format("~s: ~p", [Kind, Entry])
     || {Kind, Entries} <- xref:d(Ebin), Entry <- Entries, not is_call_into_rebar(Entry)].

-spec is_call_into_rebar(term()) -> boolean().
is_call_into_rebar({_, {Module, _, _}}) ->
    lists:member(Module, [providers, getopt]) orelse lists:prefix("rebar", atom_to_list(Module));
is_call_into_rebar(_) -> false.

-spec dialyzer(string(), string()) -> [iodata()].
dialyzer(Ebin, Plt) ->
    filelib:is_file(Plt)
        orelse dialyzer:run([{analysis_type, plt_build}, {output_plt, Plt}, {apps, [erts, kernel, stdlib]}]),
    Silenced = [no_unknown || list_to_integer(erlang:system_info(otp_release)) > 25],
    Warnings = dialyzer:run([{init_plt, Plt}, {files_rec, [Ebin]}, {warnings, Silenced}]),
    lists:map(fun dialyzer:format_warning/1, Warnings).
