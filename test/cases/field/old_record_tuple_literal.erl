%% A record gained a field, and one place still writes the old tuple by hand.
%% inputs: [ann]
-module(old_record_tuple_literal).
-export([run/1, guest/1]).

-record(session, {user, role, expires = never}).

run(User) -> allowed(guest(User)). % error[badrecord]

guest(User) -> {session, User, guest}.
%% fix: guest(User) -> #session{user = User, role = guest}.

allowed(S) -> S#session.role =/= banned.
