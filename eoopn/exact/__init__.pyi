from .bdd.fault_tree import conditionals
from .bdd.minimal_sets import cut_sets, path_sets
from .bdd.products import disjoint_products
from .choice import solve

__all__ = ["conditionals", "cut_sets", "disjoint_products", "path_sets", "solve"]
