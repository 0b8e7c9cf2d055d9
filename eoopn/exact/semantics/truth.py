"""Success logic in many states at once. A `Truth` is one truth value, or an array with one for each state."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from eoopn.model.logic import Logic, fold

Truth: TypeAlias = Any


def evaluate(logic: Logic, up: Callable[[str], Truth]) -> Truth:
    """Where the logic is true, given where each name is up. The arrays are broadcast together."""
    return fold(logic, up, vote, np.logical_not)


def vote(need: int, inputs: list[Truth]) -> Truth:
    """Where at least `need` of the inputs are true."""
    return sum(inputs, np.min_scalar_type(len(inputs) + 1).type(0)) >= need


def anywhere(truth: Truth) -> bool:
    """Whether it is true in some state. Far quicker than `np.any` for a single value."""
    return truth if isinstance(truth, bool) else truth.any()
