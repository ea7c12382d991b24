%% The match insists on ok, and is wrapped in a tuple so that the report names the key.
%% inputs: [a]
-module(assertion_carries_its_subject).
-export([run/1]).

run(Key) -> {Key, ok} = {Key, check(Key)}.

check(a) -> ok;
check(Key) -> {wrong, Key}.
