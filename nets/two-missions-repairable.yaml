# The two missions with repair, at rates that change from phase to phase
#
# Published: the durations, importances, failure rates and repair rates (Wu and Wu, Eksploatacja i Niezawodnosc
# 19(2), 2017, Tables 1, 2 and 4). Rebuilt: the phase logic, from the paper's text and Table 3.
#
# --set b_chance=0.3 gives the paper's case two. Its published figures with repair, 0.6041 and 0.8762, do not
# follow from these tables; see docs/validation.md.
format: 1
name: Two missions, with repair
time_unit: h
allocation: planned
parameters: {b_chance: 1, b_importance: 2}

components: {c1: {}, c2: {}, c3: {}, c4: {}, c5: {}, c6: {}, c7: {}, c8: {}, c9: {}, c10: {}, c11: {}, c12: {}}

groups:
  g1_2: [c1, c2]
  g3_6: [c3, c4, c5, c6]
  g7_8: [c7, c8]
  g9_10: [c9, c10]
  g11_12: [c11, c12]

missions:
  A:
    importance: 1
    phases:
      - name: A1
        duration: 100
        works: (c7 | c8) & (c9 | c10 | c11 | c12)
        failure:
          g7_8: {rate: 0.11e-3}
          g9_10: {rate: 0.2e-3}
          g11_12: {rate: 0.05e-3}
        repair:
          g7_8: {rate: 0.011}
          g9_10: {rate: 0.02}
          g11_12: {rate: 0.05}
      - name: A2
        duration: 160
        works: (c1 | c2) & (c3 | c4 | c5 | c6) & (c9 | c10 | c11 | c12)
        failure:
          g1_2: {rate: 0.15e-3}
          g3_6: {rate: 0.3e-3}
          g9_10: {rate: 0.15e-3}
          g11_12: {rate: 0.15e-3}
        repair:
          g1_2: {rate: 0.015}
          g3_6: {rate: 0.03}
          g7_8: {rate: 0.012}
          g9_10: {rate: 0.015}
          g11_12: {rate: 0.015}
      - name: A3
        duration: 100
        works: (c3 | c4) & (c5 | c6)
        failure:
          g3_6: {rate: 0.2e-3}
        repair:
          g1_2: {rate: 0.005}
          g3_6: {rate: 0.02}
          g7_8: {rate: 0.01}
          g9_10: {rate: 0.04}
          g11_12: {rate: 0.016}
      - name: A4
        duration: 150
        works: (c1 | c2) & (c7 | c8) & (c9 | c10 | c11 | c12)
        failure:
          g1_2: {rate: 0.15e-3}
          g7_8: {rate: 0.12e-3}
          g9_10: {rate: 0.3e-3}
          g11_12: {rate: 0.13e-3}
        repair:
          g1_2: {rate: 0.015}
          g3_6: {rate: 0.02}
          g7_8: {rate: 0.012}
          g9_10: {rate: 0.03}
          g11_12: {rate: 0.013}
  B:
    importance: b_importance
    probability: b_chance
    phases:
      - name: B1
        duration: 200
        works: (c7 | c8) & (c9 | c10 | c11 | c12)
        failure:
          g7_8: {rate: 0.11e-3}
          g9_10: {rate: 0.2e-3}
          g11_12: {rate: 0.05e-3}
        repair:
          g7_8: {rate: 0.011}
          g9_10: {rate: 0.02}
          g11_12: {rate: 0.05}
      - name: B2
        duration: 180
        works: c1 & c3 & c4 | c2 & c5 & c6
        failure:
          g1_2: {rate: 0.12e-3}
          g3_6: {rate: 0.2e-3}
        repair:
          g1_2: {rate: 0.012}
          g3_6: {rate: 0.02}
      - name: B3
        duration: 160
        works: (c1 | c2) & (c7 | c8) & (c9 | c10 | c11 | c12)
        failure:
          g1_2: {rate: 0.15e-3}
          g7_8: {rate: 0.12e-3}
          g9_10: {rate: 0.3e-3}
          g11_12: {rate: 0.13e-3}
        repair:
          g1_2: {rate: 0.015}
          g3_6: {rate: 0.02}
          g7_8: {rate: 0.012}
          g9_10: {rate: 0.03}
          g11_12: {rate: 0.013}
