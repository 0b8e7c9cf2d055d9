"""What a file holds in place of a Python function."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from eoopn.errors import NetError
from eoopn.petri.arcs import Binding
from eoopn.petri.tokens import Token


class TabulatedFunction:
    """A function of the binding, known by its value for each binding that could arise when it was saved."""

    def __init__(self, rows: Mapping[tuple[tuple[str, Token], ...], Any]) -> None:
        self.rows = dict(rows)

    def __call__(self, binding: Binding) -> Any:
        if (key := tuple(binding.items())) not in self.rows:
            raise NetError(f"its function was saved as a table, which has no row for {dict(binding)}")
        return self.rows[key]
