"""Choosing an engine and a seed."""

from __future__ import annotations

import math
import secrets
from collections.abc import Collection
from numbers import Integral

from eoopn.analysis.workers import Engine
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.limits import Limits
from eoopn.engine.lint import check_net
from eoopn.engine.plan import Plan
from eoopn.engine.reference import ReferenceEngine
from eoopn.errors import ModelError, Unsupported, suggest, warn

ENGINES = ("compiled", "reference")
DEFAULT_RUNS = {"compiled": 1_000_000, "reference": 1_000}


def check_engine(name: str) -> None:
    """It must be one of `ENGINES`."""
    if name not in ENGINES:
        raise ModelError(f"unknown engine {name!r}{suggest(name, ENGINES)}")


def make_engine(
    plan: Plan,
    name: str,
    *,
    until: float = math.inf,
    limits: Limits | None = None,
    disable: Collection[str] = (),
) -> Engine:
    """The engine asked for, or the reference engine if the net cannot be compiled."""
    check_engine(name)
    if name == "compiled":
        try:
            engine = CompiledEngine(plan, until=until, limits=limits, disable=disable)
        except Unsupported as error:
            warn(f"{error}. So the net cannot be compiled, and runs on the reference engine, far more slowly")
        else:
            check_net(plan.net, engine.unfolding)  # the reference engine's token game does so itself
            return engine
    return ReferenceEngine(plan, until=until, limits=limits)


def choose_seed(seed: int | None) -> int:
    """The seed given, or a fresh one that is short enough to type."""
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed < 2**63):
        raise ModelError(f"a seed is a whole number from 0 to 2**63 - 1, got {seed!r}")
    return secrets.randbelow(10**9) if seed is None else int(seed)


def check_counts(**counts: int | None) -> None:
    """Each must be None or a whole number above 0."""
    for name, count in counts.items():
        if count is not None and not (isinstance(count, Integral) and count > 0):
            raise ModelError(f"{name} must be a whole number above 0, got {count!r}")
