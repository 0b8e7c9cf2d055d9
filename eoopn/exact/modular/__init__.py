"""Independent modules, each solved by a method that suits it, and combined across the phases."""

from eoopn.exact.modular.solver import solve

__all__ = ["solve"]
