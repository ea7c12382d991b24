%% One clause gives an atom, and the only caller builds a binary from it.
%% inputs: [warning]
-module(colour_clause_not_iodata).
-export([run/1]).

run(Level) -> <<"\e[", (colour(Level))/binary, "m">>.

colour(debug) -> <<"37">>;
colour(info) -> <<"32">>;
colour(warning) -> yellow; % error[doomed_result]
%% fix: colour(warning) -> <<"33">>;
colour(_) -> <<"31">>.
