%% A map of eighteen currencies lacks this one.
%% inputs: [100]
-module(large_map_lacks_currency).
-export([run/1]).

run(Amount) -> Amount * maps:get(ils, decimals()). % error[badkey]
%% fix: run(Amount) -> Amount * maps:get(inr, decimals()).

decimals() ->
    #{usd => 2, eur => 2, gbp => 2, jpy => 0, chf => 2, cad => 2, aud => 2, nzd => 2, sek => 2,
      nok => 2, dkk => 2, pln => 2, czk => 2, huf => 2, krw => 0, inr => 2, kwd => 3, brl => 2}.
