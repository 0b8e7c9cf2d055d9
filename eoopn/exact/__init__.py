"""Answers without sampling. The solvers go from the model straight to the result, so they check the net."""

from eoopn.exact.choice import METHODS, solve

__all__ = ["METHODS", "solve"]
