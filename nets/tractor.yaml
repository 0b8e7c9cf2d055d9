# A harvest against the weather: work stops for repairs, one mechanic, few spares, and a deadline
#
# Liu, Kramer and Neumann describe this mission (mow, rake, haul) as the typical one with a deadline, but give
# no figures for it. All data is invented.
format: 1
name: Grass harvest
time_unit: h
parameters: {dry_hours: 60, knives: 2}
crews: {mechanic: 1}
defaults: {crew: mechanic}

components:
  engine: {failure: {type: weibull, shape: 1.6, scale: 500}, repair: {type: lognormal, mu: 2.3, sigma: 0.6}}
  gearbox: {failure: {mean: 900}, repair: {type: lognormal, mu: 2.9, sigma: 0.5}}
  hydraulics: {failure: {mean: 250}, repair: {type: uniform, low: 1, high: 5}}
  power_take_off: {failure: {mean: 300}, repair: {mean: 4}}
  mower: {failure: {type: weibull, shape: 1.3, scale: 22}, repair: {type: fixed, value: 1.5}, spares: knives}
  rake: {failure: {mean: 90}, repair: {mean: 2}}
  trailer_1: {failure: {mean: 120}, repair: {mean: 3}}
  trailer_2: {failure: {mean: 120}, repair: {mean: 3}}

blocks:
  tractor: engine & gearbox & hydraulics

missions:
  harvest:
    deadline: dry_hours  # durations count working time only
    phases:
      - name: mow
        duration: 16
        works: tractor & power_take_off & mower
        duty: {engine: 1.5, power_take_off: 2}  # the heaviest work
      - name: rake
        duration: 10
        works: tractor & power_take_off & rake
        duty: {engine: 0.6}
      - name: haul
        duration: {type: normal, mean: 20, sd: 3}  # it depends on the yield
        works: tractor & (trailer_1 | trailer_2)
