# A network block: the bridge, which is neither series nor parallel
#
# Published: the structure (Jiang, Zhu and Li, "Mission reliability modeling based on logic diagram", figure 1).
# Invented: the probabilities. The paper's equation 5 gives 0.932075 for them.
#
# The same bridge by its paths and by its cuts, with the same answer:
#   works: r1 & r3 | r2 & r4 | r1 & rq & r4 | r2 & rq & r3
#   fails: r1 & r2 | r3 & r4 | r1 & rq & r4 | r2 & rq & r3
format: 1
name: Bridge
components:
  r1: {failure: {probability: 0.1}}
  r2: {failure: {probability: 0.2}}
  r3: {failure: {probability: 0.15}}
  r4: {failure: {probability: 0.25}}
  rq: {failure: {probability: 0.3}}
blocks:
  bridge:
    network: {from: s, to: t, links: {r1: [s, a], r2: [s, b], r3: [a, t], r4: [b, t], rq: [a, b]}}
phases:
  - {name: use, duration: 1, works: bridge}
