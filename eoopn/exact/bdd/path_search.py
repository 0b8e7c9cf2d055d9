"""The minimal paths that a starting phase might take, found on decision diagrams without listing the rest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from eoopn.errors import Unsupported
from eoopn.exact.bdd.ordering import orders
from eoopn.exact.bdd.phase_diagrams import function_of
from eoopn.exact.semantics.paths import Contender, MinimalPaths, Names
from eoopn.model.logic import Logic
from eoopn.model.system import System
from eoopn.numerics.decision_diagrams import FALSE, DiagramStore

_MAX_STATES = 100_000


class PathSearch(MinimalPaths):
    """The logic of all phases in one store, where common phases are one function."""

    def __init__(self, system: System) -> None:
        super().__init__()
        logics = list(dict.fromkeys(phase.logic for phase in system.phases))
        self._order = next(orders(logics))
        self._store = store = DiagramStore(len(self._order))
        leaves = {name: store.variable(level) for level, name in enumerate(self._order)}
        self._functions = {logic: function_of(store, logic, leaves, {}) for logic in logics}
        self._paths = {f: store.minimal_sets(f) for f in self._functions.values()}
        # Of two minimal paths, the first in component order has the larger sum of these.
        self._bit = {name: 1 << at for at, name in enumerate(reversed(list(system.components)))}

    def _same(self, a: Logic, b: Logic) -> bool:
        return self._functions[a] == self._functions[b]

    def candidates(self, starter: Contender, rivals: Sequence[Contender]) -> Iterable[Names]:
        """For each set of rivals that a path can end, the first of the paths that take the fewest.

        Dynamic programming decides one component after another. A state is the paths still to choose from and
        what each rival has left, and it keeps its cheapest way: (taken, minus bits). The search only prunes,
        so it must never drop the path that `Allocator` would choose from a full list.
        """
        paths, given = self._paths[self._functions[starter.phase.logic]], self._store.given
        protected = [at for at, rival in enumerate(rivals) if rival.importance >= starter.importance]
        best = {(paths.root, tuple(self._functions[rival.phase.logic] for rival in rivals)): (0, 0)}
        for level, name in enumerate(self._order):
            owned = [name in rival.held for rival in rivals]
            following: dict[tuple[int, tuple[int, ...]], tuple[int, int]] = {}
            for (row, left), (taken, bits) in best.items():
                decides, without, within = paths.table[row].tolist()
                options = [(row, False)] if decides != level else [(without, False), (within, True)]
                for rest, takes in options:
                    after = tuple(
                        given(f, level, own and not takes) for f, own in zip(left, owned, strict=True)
                    )
                    if rest != FALSE and all(after[at] != FALSE for at in protected):
                        cost = (taken + any(owned), bits - self._bit[name]) if takes else (taken, bits)
                        following[rest, after] = min(cost, following.get((rest, after), cost))
            best = following
            if len(best) > _MAX_STATES:
                raise Unsupported(
                    f"phase {starter.phase.name!r} has too many ways to take components from others"
                )
        return [frozenset(n for n, bit in self._bit.items() if -bits & bit) for _, bits in best.values()]
