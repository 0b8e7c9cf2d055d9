# Phases pause for repair, and only a deadline fails the mission
#
# Published: the rates and times (Liu, Kramer and Neumann, "Reliability assessment of repairable phased-mission
# system by Monte Carlo simulation based on modular sequence-enforcing fault tree model", Tables 2 and 3).
# Rebuilt: the phase logic, which was chosen to fit the paper's 0.0771 for fixed phases.
format: 1
name: Four components, with a deadline
time_unit: day
parameters: {allowed: 14}  # the paper tries 6, 10 and 14

components:
  A: {failure: {rate: 0.1}, repair: {rate: 0.2}}
  B: {failure: {rate: 0.2}, repair: {rate: 0.3}}
  C: {failure: {rate: 0.3}, repair: {rate: 0.4}}
  D: {failure: {rate: 0.4}, repair: {rate: 0.5}}

missions:
  job:
    deadline: allowed
    phases:  # a component that a phase does not use keeps its state
      - {name: one, duration: 1, works: (A | B | C) & D}
      - {name: two, duration: 1, works: A | B & C, repair: {D: never}}
      - {name: three, duration: 2, works: A & C & D, repair: {B: never}}
