%% Which callback module each registered name belongs to, within a module and among all that are checked.
-module(stt_servers).

-export([registrations/1, directory/1]).
-export_type([registrations/0]).

%% A name that is given to several modules, or to something other than a gen_server, has `[]'.
-type registrations() :: [{{local | global, atom()}, Callback :: module() | []}].

-spec registrations([{Name :: term(), {server, Callback :: module() | []} | other}]) -> registrations().
registrations(Calls) ->
    agreed([{Name, case Holder of {server, Callback} -> Callback; other -> [] end}
            || {{Scope, Atom} = Name, Holder} <- Calls, is_atom(Atom), Scope =:= local orelse Scope =:= global]).

-spec agreed(registrations()) -> registrations().
agreed(Pairs) ->
    Add = fun({Name, Callback}, Names) -> maps:update_with(Name, fun(_) -> [] end, Callback, Names) end,
    lists:sort(maps:to_list(lists:foldl(Add, #{}, lists:usort(Pairs)))).

%% The analysis asks for `local/NAME' or `global/NAME' as for a module, and gets an empty one with the callback's name.
%% A cached result so depends on a registration as it does on a library.
-spec directory([stt_load:unit()]) -> #{binary() => #{text := binary(), key := binary()}}.
directory(Units) ->
    maps:from_list([{<<(atom_to_binary(Scope))/binary, $/, (atom_to_binary(Name))/binary>>, entry(Callback)}
                    || {{Scope, Name}, Callback} <- agreed(lists:append([Names || #{servers := Names} <- Units]))]).

-spec entry(module() | []) -> #{text := binary(), key := binary()}.
entry([]) ->
    entry('/');
entry(Callback) ->
    Text = iolist_to_binary(["module ", stt_translate_text:name(Callback), $\n]),
    #{text => Text, key => Text}.
