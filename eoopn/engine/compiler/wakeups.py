"""Who is looked at after a change, and in what order."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from eoopn.engine.compiler.arrays import HUGE, Tables, columns, joined, starts
from eoopn.engine.compiler.cells import ALWAYS, NEVER
from eoopn.engine.compiler.modes import CompiledClock, CompiledMode
from eoopn.engine.kernel import codes as c

RISE, FALL = 0, 1
MAX_HEARD = 8_000_000
"""Entries in the table of scopes by columns. Past it, dormant subnets are woken like any others."""


class Wakeups:
    """Slots in order: the kernel's own modes, clocks that forget, instantaneous modes, then other clocks.

    A clock that forgets must notice even a passing interruption; the rest can wait until the marking settles.
    """

    def __init__(self, cell_count: int, instant: list[CompiledMode], clocks: list[CompiledClock]) -> None:
        self.instant, self.clocks = instant, clocks
        own = [row.number for row in instant if row.mode is None]
        eager = [~number for number, clock in enumerate(clocks) if clock.kind in (c.TIMER, c.FORGET)]
        items = own + eager + [row.number for row in instant if row.mode is not None]
        self.lazy_summary = -(-len(items) // c.SUMMARY)
        self.slot = {item: slot for slot, item in enumerate(items)}
        lazy = [~number for number in range(len(clocks)) if ~number not in self.slot]
        self.slot.update({item: slot for slot, item in enumerate(lazy, self.lazy_summary * c.SUMMARY)})
        self.tested = Counter(cell for row in instant for cell, _ in row.tests)
        self.top = [0] * cell_count
        self.direct: dict[int, dict[int, int]] = defaultdict(dict)
        """By 2 × cell + side: slots, each with the cell that must be marked for it to be woken."""
        self.scoped: dict[int, dict[int, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
        """By cell, then by 2 × scope + side."""
        self.scopes: dict[int, int] = {}
        self.triggers: list[set[int]] = []

    def listen_to_tests(self, scopes: bool) -> None:
        """Each slot listens to the cells of its tests and its formulas."""
        for number, clock in enumerate(self.clocks):
            for row in clock.rows:
                for cell, bound in (*row.tests, *row.votes):
                    self.listen(self.slot[~number], cell, HUGE if row.servers > 1 else abs(bound))
            for cell in sorted(clock.reads.union(*(row.reads for row in clock.rows))):
                self.listen(self.slot[~number], cell)
        by_subnet: dict[str | None, list[CompiledMode]] = defaultdict(list)
        for row in self.instant:
            by_subnet[row.mode.node.subnet if row.mode and row.comparison < 0 else None].append(row)
        for subnet, rows in by_subnet.items():
            switch = _switch(rows) if scopes and subnet is not None else None
            for row in rows:
                self._listen_in(row, switch if switch is not None and (switch, 1) in row.tests else None)
                for cell in sorted(row.reads):
                    self.listen(self.slot[row.number], cell)

    def listen(self, slot: int, cell: int, top: int = HUGE) -> None:
        """Wake the slot when the cell rises or falls, below `top`."""
        self.top[cell] = max(self.top[cell], top)
        self.direct[2 * cell + RISE][slot] = self.direct[2 * cell + FALL][slot] = ALWAYS

    def _listen_in(self, row: CompiledMode, switch: int | None) -> None:
        """An instantaneous mode need only hear of the changes that can enable it."""
        slot, scope = self.slot[row.number], -1
        if switch is not None:
            scope = self.scopes.setdefault(switch, len(self.scopes))
            if scope == len(self.triggers):
                self.triggers.append(set())
            needed = [cell for cell, bound in row.tests if bound > 0 and cell != switch][:1]
            if not needed and row.quorum > sum(bound < 0 for _, bound in row.votes):
                needed = [cell for cell, bound in row.votes if bound > 0]
            self.triggers[scope].update(needed)
            if not needed or switch in needed:
                self.direct[2 * switch + RISE][slot] = ALWAYS
        # Of the cells that it needs marked, those that few modes test are the likeliest to be empty.
        guards = [cell for cell, bound in row.tests if bound > 0 and cell != switch]
        guards.sort(key=self.tested.__getitem__)
        for cell, bound in (*row.tests, *row.votes):
            guard = next((each for each in guards if each != cell), ALWAYS)
            self.top[cell] = max(self.top[cell], abs(bound))
            side = RISE if bound > 0 else FALL
            if scope < 0 or (cell == switch and bound != 1):
                self.direct[2 * cell + side].setdefault(slot, guard)
            elif cell != switch:
                self.scoped[cell][2 * scope + side][slot] = guard

    def tables(self, room: Sequence[int], levels: dict[int, int]) -> Tables:
        """Once everyone is listening. The cells' rows also hold their room, and the tallies of `levels`."""
        wide = [cell for cell, rows in self.scoped.items() if len(rows) > 4]
        del wide[MAX_HEARD // (len(self.scopes) + 1) :]
        column = {cell: number for number, cell in enumerate(wide)}
        heard: dict[int, list[int]] = {}
        for cell, rows in self.scoped.items():
            for key, slots in rows.items():
                if cell in column:
                    heard[2 * (key // 2 * len(wide) + column[cell]) + key % 2] = joined(list(slots.items()))
                else:
                    self.direct[2 * cell + key % 2] = slots | self.direct[2 * cell + key % 2]
        direct = [joined(list(self.direct.get(key, {}).items())) for key in range(2 * len(self.top))]
        listener_start = starts(direct)
        sizes = np.zeros(2 * len(self.scopes) * len(wide) + 1, np.int32)
        sizes[np.array(list(heard), int) + 1] = [len(slots) for slots in heard.values()]
        guards = np.full(len(sizes), NEVER, np.int32)
        guards[list(heard)] = [pairs[1] if len(pairs) == 2 else ALWAYS for pairs in heard.values()]
        items = np.zeros(max(self.slot.values(), default=0) + 1, np.int32)
        items[list(self.slot.values())] = list(self.slot)
        cell_rows: list[int] = []
        for cell, top in enumerate(self.top):
            cell_rows += room[cell], top, levels.get(cell, -1), self.scopes.get(cell, -1)
            cell_rows += column.get(cell, -1), *listener_start[2 * cell : 2 * cell + 3]
        masks = [_masks(cells) for cells in self.triggers]
        return {
            "slot_item": items,
            "slots": list(self.slot.values()),
            "lazy_summary": self.lazy_summary,
            "summary_count": max(-(-len(items) // c.SUMMARY), self.lazy_summary),
            "cell_rows": cell_rows,
            "column_count": len(wide),
            "heard_start": sizes.cumsum() + listener_start[-1],
            "heard_guard": guards,
            "listeners": joined(direct) + joined([heard[key] for key in sorted(heard)]),
            "trigger_start": starts(masks),
            **columns(joined(masks), "trigger_word", "trigger_mask"),
        }


def _switch(rows: Sequence[CompiledMode]) -> int | None:
    """A cell that most of a subnet's modes need marked, if there is one: rather not one that they change."""
    needed = Counter(cell for row in rows for cell, bound in set(row.tests) if bound == 1)
    changed = {target for row in rows for code, target, *_ in row.ops if code == c.ADD}
    cell = max(needed, key=lambda cell: (needed[cell], cell not in changed, -cell), default=0)
    return cell if needed[cell] >= max(2, len(rows) * 2 / 3) else None


def _masks(cells: set[int]) -> list[tuple[int, int]]:
    words: dict[int, int] = defaultdict(int)
    for cell in sorted(cells):
        words[cell >> 6] |= 1 << (cell & 63)
    return [(word, mask - (mask >> 63 << 64)) for word, mask in words.items()]  # as signed numbers
