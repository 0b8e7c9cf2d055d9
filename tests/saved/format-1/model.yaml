format: 1
name: Pumping station
time_unit: h
components:
  p1:
    failure: {rate: '1e-3'}
    repair: {mean: 8}
  p2:
    failure: {rate: '1e-3'}
    repair: {mean: 8}
  valve:
    failure: {type: weibull, shape: 2, scale: 900}
phases:
- {name: fill, duration: 100, works: (p1 | p2) & valve}
- {name: boost, duration: 10, works: p1 & p2 & valve}
