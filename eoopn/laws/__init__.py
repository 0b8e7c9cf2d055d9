"""Laws of lifetimes, repair times and delays.

Whatever a user gives as a law goes through `as_law` first. After that, `isinstance(law, Weibull)` means that
the law is exactly Weibull's, which engines, solvers and file writers rely on.
"""

from eoopn.laws.builtin import (
    KINDS,
    NEVER,
    Chance,
    Exponential,
    Fixed,
    Gamma,
    Law,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from eoopn.laws.custom import CustomLaw, as_law
from eoopn.laws.scipy_law import SciPyLaw

__all__ = [
    "KINDS", "NEVER", "Chance", "CustomLaw", "Exponential", "Fixed", "Gamma", "Law", "Lognormal", "Normal",
    "SciPyLaw", "Uniform", "Weibull", "as_law",
]  # fmt: skip
