"""Missions without repair, by binary decision diagrams.

`timetable` fixes who holds what, `lives` gives each component's hazard along it, and `unrolling` turns both into
checks of logic over independent elements. `survival` splits those up, and solves each part by a `chain` of
diagrams or by a `table`. `families` and `products` give minimal cut sets and paths.
"""

from eoopn.exact.bdd.solver import solve

__all__ = ["solve"]
