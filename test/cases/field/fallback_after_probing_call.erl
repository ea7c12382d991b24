%% The handler calls a module that is one letter off; the body of the try calls a helper that asks for the release.
%% inputs: [bad, -1]
-module(fallback_after_probing_call).
-export([run/1]).

run(Size) ->
    try fallback_after_probing_call__compat:noise(Size) of
        Noise -> Noise
    catch
        _:_ -> fallback_after_probing_call__comapt:roll(6) % error[undef]
%% fix:         _:_ -> fallback_after_probing_call__compat:roll(6)
    end.
