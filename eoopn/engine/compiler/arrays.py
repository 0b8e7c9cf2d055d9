"""Packing lists of lists into the kernel's flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any

Tables = dict[str, Any]
"""Values for fields of the kernel's `Machine`."""
HUGE = 2**31 - 1


def starts(rows: Sequence[Sequence[Any]]) -> list[int]:
    """Where each row begins once the rows are joined, and where the last one ends."""
    return list(accumulate(map(len, rows), initial=0))


def joined(rows: Sequence[Sequence[Any]]) -> list[Any]:
    """The rows, end to end."""
    return list(chain.from_iterable(rows))


def columns(records: Sequence[Sequence[Any]], *names: str) -> Tables:
    """A table for each field of some records."""
    return {name: [record[at] for record in records] for at, name in enumerate(names)}


def attributes(items: Sequence[Any], prefix: str, *names: str) -> Tables:
    """A table named prefix_name for each of some attributes of the items."""
    return {f"{prefix}_{name}": [getattr(item, name) for item in items] for name in names}
