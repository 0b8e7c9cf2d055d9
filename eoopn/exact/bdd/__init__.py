"""Missions without repair, by binary decision diagrams.

`timetable` fixes who holds what, `lives` gives each component's hazard along it, and `unrolling` turns both
into checks of logic over independent elements. `survival` splits those up, and solves each part by a `chain`
of diagrams or by a `table`. `families` and `products` give minimal cut sets and paths.
"""

from eoopn.exact.bdd.families import MinimalSets, cut_sets, path_sets, system_cut_sets
from eoopn.exact.bdd.products import DisjointProducts, disjoint_products
from eoopn.exact.bdd.solver import solve
from eoopn.exact.bdd.static import conditionals

__all__ = [
    "DisjointProducts",
    "MinimalSets",
    "conditionals",
    "cut_sets",
    "disjoint_products",
    "path_sets",
    "solve",
    "system_cut_sets",
]
