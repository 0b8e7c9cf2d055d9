# Independent modules across three phases: cold standby, partial repair and Weibull laws that change.
#
# The attitude and orbit control system in Li, Huang and Li, Reliability Engineering & System Safety 175, 2018.
#
# Published: the components, every law (Table 3), the durations, and which components each phase needs
#   (equations 9 to 11).
# Rebuilt from the text, without the paper's figures: the order in which the sensors take over, and the
#   clocks that restart in each phase, which give its Table 4.
# Invented: nothing but the time unit and the names of phases and blocks.
#
# The paper's 0.907603 is not reproduced, because its Tables 5 to 7 do not follow from its Table 3. For example,
# computer A fails during launch with chance 1 - exp(-(48/500)^2) = 0.0092, where Table 5 has 0.00018.
# `eoopn solve --json` gives each module's unreliability.
format: 1
name: Satellite attitude and orbit control
time_unit: h

defaults: {ageing: restart}  # each phase's law starts at age 0: the paper's mini-components

components:
  A: {repair: {type: weibull, shape: 2, scale: 900}}    # computer
  B: {}                                                 # spare computer
  C: {}                                                 # sun sensor
  D: {}                                                 # earth sensor
  E: {repair: {type: weibull, shape: 1.8, scale: 600}}  # star tracker
  F: {}                                                 # gyro assembly
  G: {}                                                 # 620 N thruster
  H: {}                                                 # 15 N thruster
  I: {}                                                 # spare 15 N thruster
  J: {}                                                 # three momentum wheels
  K: {}
  L: {}

groups:
  computers: [A, B]
  sensors: [C, D, E, F]
  small_thrusters: [H, I]
  wheels: [J, K, L]

standby:
  control: {units: [A, B]}
  sensing: {units: [C, D, E, F]}
  trim: {units: [H, I]}

# A phase's `failure` reaches idle components too, so a law is given only to those that the phase uses.
# A sensor that has done its job is stood down by a failure with probability 1, and the next one takes over.
phases:
  - name: launch
    duration: 48
    works: control & sensing & (C | D) & trim
    failure:
      computers: {type: weibull, shape: 2, scale: 500}
      sensors: {type: weibull, shape: 1.5, scale: 400}
      small_thrusters: {type: weibull, shape: 2, scale: 600}

  - name: transfer
    duration: 252
    works: control & sensing & G & trim
    failure:
      computers: {type: weibull, shape: 2, scale: 500}
      sensors: {type: weibull, shape: 1.5, scale: 600}
      C: {probability: 1}
      G: {type: weibull, shape: 1.5, scale: 1500}
      small_thrusters: {type: weibull, shape: 1.8, scale: 300}

  - name: orbit
    duration: 5000
    works: control & sensing & G & atleast(2, wheels)
    failure:
      computers: {type: weibull, shape: 1.5, scale: 15000}
      sensors: {type: weibull, shape: 3, scale: 10000}
      D: {probability: 1}
      G: {type: weibull, shape: 2, scale: 30000}
      wheels: {type: weibull, shape: 2.5, scale: 32000}
