"""Missions without repair, by binary decision diagrams.

`scope` says which models are taken. `timetable` fixes who holds what, `cumulative_hazards` follows each
component along it, and `unrolling` turns both into checks of logic over independent `elements`. `survival`
splits those up, and solves each part by `phase_diagrams` or by a `state_table`. `minimal_sets` and `products`
give minimal cut sets and paths, and `fault_tree` the conditional probabilities behind importance measures.
"""

from eoopn.exact.bdd.fault_tree import conditionals
from eoopn.exact.bdd.minimal_sets import MinimalSets, cut_sets, path_sets
from eoopn.exact.bdd.products import DisjointProducts, disjoint_products
from eoopn.exact.bdd.solver import solve

__all__ = [
    "DisjointProducts", "MinimalSets", "conditionals", "cut_sets", "disjoint_products", "path_sets", "solve",
]  # fmt: skip
