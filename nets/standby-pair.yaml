# A cold spare and a repair with Weibull laws, which no Markov chain can hold.
#
# A runs while B waits without ageing. When A fails, B takes over and A goes to repair. If A is back before B
# fails, it takes over in turn. B is never repaired.
#
# Published: the three laws, from Table 1 of Li, Huang and Li, Reliability Engineering & System Safety 175, 2018.
# Invented: the duration. The paper gives its results for this pair as curves only.
#
# Compare `eoopn solve`, which takes the semi-Markov method, with `eoopn run`.
format: 1
name: Standby pair

components:
  A:
    failure: {type: weibull, shape: 2, scale: 10}
    repair: {type: weibull, shape: 1.5, scale: 20}
  B:
    failure: {type: weibull, shape: 1.5, scale: 10}

standby:
  pair: {units: [A, B]}

phases:
  - {name: run, duration: 20, works: pair}
