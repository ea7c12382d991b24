%% Two fields of one record are each allowed, but not together.
%% inputs: [k]
-module(version_and_cipher).
-export([run/1, suite/1]).

-record(tls, {version = v13, cipher = gcm, key}).

run(Key) -> suite(legacy(#tls{key = Key})). % error[function_clause]

legacy(T) -> T#tls{cipher = cbc}.
%% fix: legacy(T) -> T#tls{cipher = cbc, version = v12}.

suite(#tls{version = v13, cipher = gcm}) -> 16#1301;
suite(#tls{version = v12, cipher = gcm}) -> 16#009c;
suite(#tls{version = v12, cipher = cbc}) -> 16#002f.
