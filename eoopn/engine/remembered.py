"""What the reference engine has worked out before: a transition's modes, and the values of terms.

Both depend on what they are remembered by and on nothing else, so this changes no run.
"""

from __future__ import annotations

from collections.abc import Hashable

from eoopn.engine.marking import Marking
from eoopn.expressions.terms import Formula, Term, leaves, perhaps
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Mode, candidates
from eoopn.petri.nodes import Node

MOST = 100_000
"""Entries of one kind, at which they are forgotten."""


class Remembered:
    """For one token game."""

    def __init__(self) -> None:
        self._modes: dict[Hashable, list[Mode]] = {}
        self._mode_count = 0
        self._leaves: dict[int, tuple[Formula, list[TokenCount]]] = {}
        """By the id of a term, which is kept so that no other can take that id."""
        self._values: dict[tuple[int, ...], Term] = {}

    def candidates(self, node: Node, marking: Marking) -> list[Mode]:
        """A transition's modes over the colours in a marking, before their tests and guard are asked."""
        offered = {
            id(link): tuple(marking.colours(link.place, link.arc.match, link.arc.oldest))
            for link in (*node.inputs, *node.votes)
            if link.arc.binds is not None
        }
        if (modes := self._modes.get(key := (node, *offered.values()))) is None:
            if self._mode_count > MOST:
                self._modes, self._mode_count = {}, 0
            modes = self._modes[key] = list(candidates(node, lambda link: offered[id(link)]))
            self._mode_count += len(modes) + 1
            for mode in modes:
                mode.answers = {}
        return modes

    def value(self, term: Formula, marking: Marking) -> Term:
        """A number, or `Undefined`."""
        if id(term) not in self._leaves:
            if len(self._leaves) > MOST:
                self._leaves, self._values = {}, {}
            self._leaves[id(term)] = term, list(set(leaves(term)))
        key = id(term), *map(marking.counted, self._leaves[id(term)][1])
        if key not in self._values:
            if len(self._values) > MOST:
                self._values = {}
            self._values[key] = perhaps(term, lambda leaf: float(marking.counted(leaf)))
        return self._values[key]
