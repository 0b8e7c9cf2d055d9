"""Chances as cumulative hazards, H = -ln P(up). One number then keeps the digits of both outcomes.

An *element* is anything that fails once, independently of all others: one life of a component, a shock, or a
module. Its hazards are a row of numbers, with a *column* for each moment of interest.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eoopn.model.logic import Logic
from eoopn.numerics import Floats

Hazards = Mapping[str, Floats]
CERTAIN = 800.0
"""A hazard at which P(up) is 0 in floating point. Unlike infinity, it can be subtracted from itself."""


class Check(NamedTuple):
    """Logic over elements, judged at some columns. Later checks ask that it held at the last of them."""

    logic: Logic
    columns: list[int]


def up_and_down(hazard: Any) -> tuple[Floats, Floats]:
    """The chances of being up, and of being down."""
    return np.exp(-hazard), -np.expm1(-hazard)


def hazard_of(up: Any, down: Any) -> Floats:
    """The reverse of `up_and_down`."""
    with np.errstate(divide="ignore"):
        return np.minimum(np.where(down < 0.5, -np.log1p(-np.minimum(down, 0.5)), -np.log(up)), CERTAIN)
