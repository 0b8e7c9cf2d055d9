# An airliner's week of flights: recurring missions, wear, repair on the ground only, and a common cause
#
# All data is invented, and the rates are far above an airliner's, so that plain simulation sees losses. A lost
# flight here is a cancellation or a diversion.
format: 1
name: Airliner, one week
time_unit: h
horizon: 7 days
parameters: {patience: 2, bird_strike: 2e-5}
crews: {line: 1}
defaults: {crew: line}

components:
  engine_1: &engine {failure: {type: weibull, shape: 1.4, scale: 9000}, repair: {mean: 20}}
  engine_2: *engine
  generator_1: &generator {failure: {mean: 1500}, repair: {mean: 2}}
  generator_2: *generator
  apu: {failure: {mean: 400}, repair: {mean: 3}}
  pump_green: &pump {failure: {mean: 2000}, repair: {mean: 1.5}}
  pump_yellow: *pump
  pump_blue: *pump
  computer_1: &computer {failure: {mean: 3000}, idle_failure: same, repair: {mean: 0.5}}
  computer_2: *computer
  computer_3: *computer
  gear: {repair: {mean: 6}}
  brakes: {failure: {type: weibull, shape: 3, scale: 60}, repair: {mean: 1}}

groups:
  engines: [engine_1, engine_2]
  generators: [generator_1, generator_2, apu]
  pumps: [pump_green, pump_yellow, pump_blue]
  computers: [computer_1, computer_2, computer_3]
  everything: [engines, generators, pumps, computers, gear, brakes]
blocks:
  airworthy: any(generators) & any(pumps) & atleast(2, computers)
common_cause:
  birds: {failure: never, hits: [engines]}  # only near the ground: see the phases
dependencies:
  drive_1: {trigger: engine_1, hits: [generator_1, pump_green]}
  drive_2: {trigger: engine_2, hits: [generator_2, pump_yellow]}

missions:
  flight:
    start: 6
    every: 12
    phases:
      - name: dispatch  # one generator may be out; for anything else the flight waits
        duration: 20 min
        works: all(engines, pumps, computers) & atleast(2, generators) & gear & brakes
        wait: patience
      - name: take-off
        duration: 15 min
        works: all(engines) & airworthy
        duty: {engines: 6}
        failure: {birds: {rate: bird_strike}}
        repair: &airborne {everything: never}
      - name: cruise
        duration: {type: uniform, low: 4, high: 6}
        works: any(engines) & airworthy
        repair: *airborne
      - name: landing
        duration: 20 min
        works: any(engines) & airworthy & gear & brakes
        failure: {gear: {probability: 5e-5}, birds: {rate: bird_strike}}
        duty: {brakes: 3}
        repair: *airborne
  midweek check:
    importance: 0.01
    start: 3 days
    phases:
      - {name: change brakes, duration: 4, renew: [brakes]}
