"""Answers without sampling. The solvers go from the model straight to the result, so they check the net."""

from eoopn.exact.bdd import conditionals, cut_sets, disjoint_products, path_sets
from eoopn.exact.choice import solve

__all__ = ["conditionals", "cut_sets", "disjoint_products", "path_sets", "solve"]
