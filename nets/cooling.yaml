# A month of cooling, lost about once in ten million: a rare loss, and uncertain failure rates
#
# All data is invented. Plain simulation sees no loss here: use eoopn run --rare, or eoopn solve.
format: 1
name: Cooling for one month
time_unit: h
parameters:
  pump_rate: {type: lognormal, mu: -10.5, sigma: 0.6}  # a mean of 3.3e-5 per hour
  power_rate: {type: lognormal, mu: -13, sigma: 0.4}
  repair_time: {type: uniform, low: 8, high: 24}
defaults: {repair: {mean: repair_time}}

components:
  pump_1: &pump {failure: {rate: pump_rate}}
  pump_2: *pump
  pump_3: *pump
  supply_1: &supply {failure: {rate: power_rate}}
  supply_2: *supply

groups:
  pumps: [pump_1, pump_2, pump_3]
  supplies: [supply_1, supply_2]

phases:
  - {name: month, duration: 30 days, works: any(pumps) & any(supplies)}
