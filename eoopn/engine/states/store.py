"""The markings that a search has found, packed into arrays that grow as the compiled search asks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.tables import longs
from eoopn.errors import Unsupported

MAX_BYTES = 1500 * 2**20
MAX_CONSULTS = 300_000


class TooManyMarkings(Unsupported):
    """The search passed one of its limits."""


class MarkingStore:
    """It begins with the initial marking. `room` is the most that each cell counts."""

    def __init__(self, flat: FlatNet, limit: int, room: list[int], keep_edges: bool) -> None:
        self.flat, self._limit, self.room = flat, limit, room
        initial, rows = list(map(min, self.flat.cells.initial(), self.room)), len(self.flat.rows)
        self._widths = [max(value.bit_length(), 1) for value in initial]
        layout, words = _layout(self._widths)
        markings = np.zeros((1, words), np.int64)
        for value, (word, shift, _) in zip(initial, layout, strict=True):
            markings[0, word] |= value << shift
        self._nodes, self._answers, self.consults, self._repacked = rows, 0, 0, 0
        self._store = k.SearchState(
            progress=np.array([0, 0, k.NO_TURN, 1, 0, 0, 0], np.int64),
            layout=layout,
            markings=markings,
            table=np.zeros(0, np.int32),
            origins=np.zeros((1, 2), np.int32),
            kinds=np.zeros(1, np.int8),
            edges=np.zeros((int(keep_edges), 3), np.int32),
            trie=np.full((rows, 5), -1, np.int64),
            answers=np.zeros((0, 3), np.int64),
            fired=np.zeros(rows, np.int64),
            values=np.zeros(len(initial), np.int64),
            clock_used=np.zeros(rows, np.int64),
            bounds=np.zeros(len(self.flat.net.places) + 1, np.int64),
        )
        self._grow()

    @property
    def explored(self) -> int:
        """How many markings `explore` has left behind."""
        return int(self._store.progress[k.AT])

    @property
    def kinds(self) -> Any:
        """Each marking's, once it is explored. This and `edges` are valid only until the search goes on."""
        return self._store.kinds[: len(self)]

    @property
    def edge_count(self) -> int:
        """How many firings there are between the markings."""
        return int(self._store.progress[k.EDGES])

    @property
    def edges(self) -> k.Ints:
        """If kept: the marking before, the marking after and the row, for each firing."""
        return self._store.edges[: self.edge_count]

    @property
    def origins(self) -> k.Ints:
        """For each marking, the marking and the row by which it was found."""
        return self._store.origins[: len(self)]

    @property
    def fired(self) -> k.Longs:
        """In how many markings each row fires."""
        return self._store.fired

    @property
    def bounds(self) -> k.Longs:
        """The most tokens in each place, and then in the whole net."""
        return self._store.bounds

    def __len__(self) -> int:
        return int(self._store.progress[k.COUNT])

    def total(self, cells: Iterable[int], markings: Any = slice(None)) -> k.Longs:
        """The sum of some cells, in each marking or in those given."""
        packed = self._store.markings[: len(self)]
        total = np.zeros_like(packed[markings, 0])
        for word, shift, mask in self._store.layout[list(cells)]:
            total += (packed[markings, word] >> shift) & mask
        return total

    def values(self, marking: int) -> list[int]:
        """All the cells of one marking."""
        words, shifts, masks = self._store.layout.T
        return list(((self._store.markings[marking, words] >> shifts) & masks).tolist())

    def _check_limit(self) -> None:
        if len(self) > self._limit:
            raise self.too_large(f"the net has more than {self._limit:,} markings")

    def _grow(self) -> None:
        """The last row of `markings` is for the marking being made, so the limit leaves one spare."""
        store = self._store
        self._check_limit()
        most = (MAX_BYTES - store.edges.nbytes) // (8 * store.markings.shape[1] + 25)
        if most <= len(self):
            raise self._out_of_memory()
        size = min(2 * len(self) + 1000, self._limit + 1, most)
        for array in (store.markings, store.origins, store.kinds):
            array.resize((size, *array.shape[1:]), refcheck=False)  # in place, so never two copies
        self._reindex()

    def _grow_edges(self) -> None:
        store = self._store
        most = (MAX_BYTES // 4) // store.edges[0].nbytes
        if len(store.edges) >= most:
            raise self.too_large(f"the net has more than {most:,} firings between its markings")
        store.edges.resize((min(2 * len(store.edges) + 1000, most), 3), refcheck=False)

    def _reindex(self) -> None:
        table = np.full(2 << len(self._store.markings).bit_length(), -1, np.int32)
        k.index(table, self._store.markings, len(self))
        self._store = self._store._replace(table=table)

    def _widen(self) -> None:
        store, room = self._store, self.room
        cell, needed = int(store.progress[k.CELL]), int(store.progress[k.VALUE]).bit_length()
        if needed > 56:
            raise self.too_large("a place has too many tokens to count")
        self._widths[cell] = min(max(2 * self._widths[cell], needed), 56)
        self._repacked += len(self)
        if self._repacked > 50_000:  # it has become costly, so leave room for the cells that may follow
            least = min(needed, 4)
            self._widths = [
                max(w, min(least, r.bit_length())) for w, r in zip(self._widths, room, strict=True)
            ]
        layout, words = _layout(self._widths)
        if 8 * len(self) * words + store.markings.nbytes > MAX_BYTES:
            raise self._out_of_memory()
        markings = np.zeros((len(self), words), np.int64)
        for number, (word, shift, _) in enumerate(layout):
            markings[:, word] |= self.total([number]) << shift
        self._store = store._replace(layout=layout, markings=markings)
        self._grow()

    def _ask(self) -> None:
        """Have the reference rules work out what a row does here, and remember it for all markings alike."""
        store, node = self._store, int(self._store.progress[k.ROW])
        self.consults += 1
        if self.consults > MAX_CONSULTS:
            raise self.too_large(f"the net's queues and comparisons have more than {MAX_CONSULTS:,} states")
        row, values = self.flat.rows[node], self.values(store.progress[k.AT])
        changes = self.flat.consult(row, {cell: values[cell] for cell in row.watched})
        trie = _with_room(store.trie, self._nodes + len(row.watched))
        for label in (values[cell] * len(values) + cell for cell in row.watched if values[cell]):
            parent, node = node, trie[node, k.CHILD]
            while node >= 0 and trie[node, k.LABEL] != label:
                node = trie[node, k.SIBLING]
            if node < 0:
                node, self._nodes = self._nodes, self._nodes + 1
                trie[node] = label, -1, trie[parent, k.CHILD], -1, -1
                trie[parent, k.CHILD] = node
        first, self._answers = self._answers, self._answers + len(changes or ())
        _with_room(store.answers, self._answers)[first : self._answers] = longs(changes or [], 3)
        trie[node, k.FIRST], trie[node, k.END] = k.DISABLED if changes is None else first, self._answers

    def _out_of_memory(self) -> TooManyMarkings:
        return self.too_large(
            f"{len(self):,} markings fill the limit of {MAX_BYTES >> 20:,} MB, and there are more"
        )

    def too_large(self, cause: str) -> TooManyMarkings:
        """The refusal, which names a place that seems to be unbounded."""
        places, bounds = self.flat.net.places, self._store.bounds
        start = [sum(count for _, count in place.tokens) for place in places]
        fullest = max(range(len(places)), key=lambda place: bounds[place])
        if bounds[fullest] > 2 * sum(start) + 2:
            cause += f"; place {places[fullest].name!r} may be unbounded, with {bounds[fullest]:,} tokens"
        return TooManyMarkings(cause)


def _with_room(array: k.Longs, rows: int) -> k.Longs:
    if len(array) < rows:
        array.resize((2 * rows, array.shape[1]), refcheck=False)
    return array


def _layout(widths: list[int]) -> tuple[k.Longs, int]:
    """No cell crosses a word, or reaches its sign bit."""
    fields, word, shift = [], 0, 0
    for width in widths:
        if shift + width > 63:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << width) - 1))
        shift += width
    return longs(fields, 3), word + 1
