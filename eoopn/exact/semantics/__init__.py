"""What a model means, said once for all the solvers and the fault-tree writers.

| module | says |
|---|---|
| `laws` | which failure, repair and shock law is in force, and what a change of law does to an age |
| `allocation` | which phase holds which component where missions overlap |
| `paths` | the minimal paths that allocation chooses from |
| `standby` | which units of a standby block serve |
| `causes` | shocks and dependencies as logic, where nothing is repaired |
| `missions` | which missions take place, and which times are one instant |
| `structure` | which parts of success logic are independent: conjuncts and modules |
| `truth` | the value of success logic in many states at once |

`docs/model-file.md` is the source. The templates say the same again as nets, and must never import this
package: that is why a solver's answer checks a simulation's.
"""
