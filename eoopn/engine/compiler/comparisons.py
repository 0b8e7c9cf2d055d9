"""The tables of the comparison transitions."""

from __future__ import annotations

from typing import Any

from eoopn.engine.compiler.arrays import Tables, columns, joined, starts
from eoopn.engine.compiler.cells import ALWAYS, CellAllocator
from eoopn.petri.comparison import CLAIM_STATES, Contest
from eoopn.petri.paths import EMPTY_PATH
from eoopn.petri.tokens import Match


class ComparisonTables:
    """Claimants, resources, tasks and diagram nodes are numbered across all comparisons."""

    def __init__(self, cells: CellAllocator) -> None:
        self.cells = cells
        self.watched: list[list[int]] = []
        """For each comparison, the cells whose change can change its decision."""
        self._adapts: list[bool] = []
        self._claimants: list[list[tuple[int, float]]] = []
        self._resources: list[list[tuple[int, int, int]]] = []
        self._nodes: list[tuple[int, int, int]] = [(0, 0, 0), (0, 1, 1)]
        self._tasks: list[tuple[int, int]] = []
        self._task_nodes: list[list[int]] = []
        self._holds: list[int] = []
        self._colours: dict[int, tuple[int, int, list[int]]] = {}

    def add(self, board: int, contest: Contest) -> int:
        """Returns the comparison's number."""
        cells, adapts = self.cells, contest.rule == "adaptive"
        first_resource = sum(map(len, self._resources))
        resources = []
        for number, name in enumerate(contest.resources):
            pattern = contest.usable.get(name) if adapts else None
            usable = ALWAYS if pattern is None else cells.matching(board, pattern)
            free = cells.colour(board, contest.resource_token(number, None))
            resources.append((cells.register(board, name), usable, free))
        claimants = [(cells.register(board, each.id), each.priority) for each in contest.ranked]
        self._add_colours(board, contest, self._add_tasks(board, contest, first_resource))
        self._adapts.append(adapts)
        self._claimants.append(claimants)
        self._resources.append(resources)
        self.watched.append([cell for cell, _ in claimants] + joined([each[:2] for each in resources]))
        return len(self._adapts) - 1

    def _add_tasks(self, board: int, contest: Contest, first_resource: int) -> dict[tuple[str, str], int]:
        paths = contest.paths
        renumbered = {0: 0, EMPTY_PATH: EMPTY_PATH}
        for node in paths.reachable(*(task.family for task in contest.tasks.values())):
            resource, without, within = paths.nodes[node]
            renumbered[node] = len(self._nodes)
            self._nodes.append((first_resource + resource, renumbered[without], renumbered[within]))
        numbers = {}
        for key, task in contest.tasks.items():
            numbers[key] = len(self._tasks)
            self._tasks.append((renumbered[task.family], len(self._holds) - first_resource))
            self._task_nodes.append([renumbered[node] for node in paths.reachable(task.family)])
            for resource in range(len(contest.resources)):
                token = contest.resource_token(resource, task)
                self._holds.append(self.cells.colour(board, token) if resource in task.wants else 0)
        return numbers

    def _add_colours(self, board: int, contest: Contest, numbers: dict[tuple[str, str], int]) -> None:
        cells = self.cells
        for token in cells.unfolding.matching(board, Match(id=[each.id for each in contest.claimants])):
            if task := contest.claim_of(token):
                turned = [0, *(cells.colour(board, token.replace(state=state)) for state in CLAIM_STATES)]
                claim = 1 + CLAIM_STATES.index(token.state)
                self._colours[cells.colour(board, token)] = (claim, numbers[token.id, task.name], turned)
        for token in cells.unfolding.matching(board, Match(id=list(contest.resources))):
            if task := contest.holder_of(token):
                self._colours[cells.colour(board, token)] = (0, numbers[task.claimant.id, task.name], [0] * 5)

    def tables(self) -> Tables:
        """Once all colours have their numbers."""
        nothing: Any = (0, -1, [0] * 5)
        colours = [self._colours.get(number, nothing) for number in range(self.cells.colour_count)]
        return {
            "contest_adapts": self._adapts,
            "claimant_start": starts(self._claimants),
            "resource_start": starts(self._resources),
            **columns(joined(self._claimants), "claimant_cell", "claimant_priority"),
            **columns(joined(self._resources), "resource_cell", "resource_usable", "resource_free"),
            **columns(self._nodes, "node_resource", "node_without", "node_within"),
            **columns(self._tasks, "task_family", "task_row"),
            **columns(colours, "colour_claim", "colour_task"),
            "colour_turned": joined([colour[2] for colour in colours]),
            "task_holds": self._holds,
            "task_node_start": starts(self._task_nodes),
            "task_nodes": joined(self._task_nodes),
        }
