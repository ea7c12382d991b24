%% A fun kept three submenus down takes no argument.
%% inputs: [ctx]
-module(menu_entry_action_arity).
-export([run/1]).

-record(menu, {title, entry}).

run(Ctx) ->
    Quit = {action, fun() -> quit end},
%% fix:     Quit = {action, fun(_) -> quit end},
    open(#menu{title = file, entry = #menu{title = more, entry = #menu{title = exit, entry = Quit}}}, Ctx). % error[badarity]

open(#menu{entry = Entry}, Ctx) -> open(Entry, Ctx);
open({action, F}, Ctx) -> F(Ctx).
