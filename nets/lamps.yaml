# One circuit of five lamps, and five meanings of "it works", as success logic or fault tree
#
# Published: the five cases (Jiang, Zhu and Li, "Mission reliability modeling based on logic diagram",
# section 3). Invented: the rates. Each case is a mission with lamps of its own, so read the missions' lines.
format: 1
name: Five lighting cases
time_unit: h
defaults: {failure: {rate: 1e-3}}

components:
  {
    a1: {}, a2: {}, a3: {}, a4: {}, a5: {},
    b1: {}, b2: {}, b3: {}, b4: {}, b5: {},
    c1: {}, c2: {}, c3: {}, c4: {}, c5: {},
    d1: {}, d2: {}, d3: {}, d4: {}, d5: {},
    e1: {}, e2: {}, e3: {}, e4: {}, e5: {},
    changeover: {failure: {probability: 0.01}}, voter: {failure: {probability: 0.01}},
  }
groups:
  a: [a1, a2, a3, a4, a5]
  b: [b1, b2, b3, b4, b5]
  c: [c1, c2, c3, c4, c5]
  d: [d1, d2, d3, d4, d5]
standby:
  in_turn: {units: [c]}  # one lamp burns, and the next is lit when it fails
blocks:
  bridge:
    network: {from: s, to: t, links: {e1: [s, x], e2: [s, y], e3: [x, t], e4: [y, t], e5: [x, y]}}

missions:
  all five:
    phases: [{name: lit, duration: 500, works: all(a)}]  # or fails: any(a)
  any one:
    phases: [{name: lit, duration: 500, fails: all(b)}]  # or works: any(b)
  one at a time:
    phases: [{name: lit, duration: 500, works: changeover & in_turn}]
  three of five:
    phases: [{name: lit, duration: 500, works: "voter & atleast(3, d)"}]
  bridged pairs:
    phases: [{name: lit, duration: 500, works: bridge}]
