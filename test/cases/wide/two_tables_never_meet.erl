%% Sixteen names come out of one table, and the next table takes none of them.
%% inputs: [1, 15]
-module(two_tables_never_meet).
-export([run/1]).

run(Code) -> severity(signal(Code)). % error[function_clause]

signal(1) -> hup; signal(2) -> int; signal(3) -> quit; signal(4) -> ill; signal(5) -> trap; signal(6) -> abrt;
signal(7) -> bus; signal(8) -> fpe; signal(9) -> kill; signal(10) -> usr1; signal(11) -> segv;
signal(12) -> usr2; signal(13) -> pipe; signal(14) -> alrm; signal(15) -> term; signal(17) -> chld.

severity(sighup) -> reload;
severity(sigterm) -> stop;
severity(sigkill) -> dead.
%% fix: severity(_) -> dead.
