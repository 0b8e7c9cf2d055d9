"""Turning the Python functions of a net into tables, which a file can hold."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from eoopn.engine.unfolding import Unfolding, unfold
from eoopn.petri import Net
from eoopn.petri.formulas import NodePaths
from eoopn.petri.modes import allowed, candidates
from eoopn.petri.nodes import Node
from eoopn.petri.tabulated import TabulatedFunction


class Tabulator:
    """Knows transitions by their paths as written, where a counted subnet stands for all its copies."""

    def __init__(self, root: Net) -> None:
        self.built = root.build()

    def nodes(self, path: str) -> list[Node]:
        """The transitions of the built net at a path."""
        numbers = NodePaths("transition", self.built.node_numbers, self.built.copies).find("", path)
        return [self.built.nodes[number] for number in numbers]

    @cached_property
    def unfolding(self) -> Unfolding:
        """The colours that can arise."""
        return unfold(self.built)

    def table(self, function: Any, path: str, role: str) -> TabulatedFunction:
        """Only a guard is asked about the modes that the guard turns down. Copies share one table."""
        unfolding, rows = self.unfolding, {}
        for node in self.nodes(path):
            for mode in candidates(node, lambda link: unfolding.matching(link.place, link.arc.match)):
                if role == "guard":
                    rows[tuple(mode.binding.items())] = bool(mode.value(function, role))
                elif allowed(mode):
                    rows[tuple(mode.binding.items())] = mode.value(function, role)
        return TabulatedFunction(rows)
