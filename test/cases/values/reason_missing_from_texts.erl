%% Every reason has its text but one.
%% inputs: [root]
-module(reason_missing_from_texts).
-export([run/1, sign_up/1]).

run(Name) -> case sign_up(Name) of ok -> "welcome"; Error -> text(Error) end.

sign_up(root) -> {error, reserved}; % possible[rejected_value]
sign_up(Name) when is_list(Name) -> {error, not_an_atom};
sign_up('') -> {error, blank_name};
sign_up(guest) -> {error, taken};
sign_up(_) -> ok.

text({error, not_an_atom}) -> "give an atom";
text({error, blank_name}) -> "give a name";
text({error, taken}) -> "that name is taken".
%% fix: text({error, _}) -> "that name is taken".
