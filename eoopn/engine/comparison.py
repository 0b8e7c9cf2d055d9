"""How the reference engine decides a comparison transition. `kernel/comparison.py` is its compiled twin."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from eoopn.petri.comparison import BLOCKED, HOLDING, SHORT, Contest, Task
from eoopn.petri.paths import EMPTY_PATH, Paths
from eoopn.petri.tokens import Match, Token

LOSS_TOLERANCE = 1e-12
"""Sums of priorities within this share of each other are equal, so that 0.1 + 0.2 ties with 0.3."""


def decide(contest: Contest, board: Mapping[str, Token], present: Callable[[Match], int]) -> list[Token]:
    """The tokens that change on the board, which holds the latest token of each id."""
    tokens = [board[each.id] for each in contest.ranked if each.id in board]
    tasks = {token.id: task for token in tokens if (task := contest.claim_of(token))}
    states = {claimant: board[claimant].state for claimant in tasks}
    resources = range(len(contest.resources))
    if contest.rule == "adaptive":
        patterns = [contest.usable.get(name) for name in contest.resources]
        _adapt(contest.paths, tasks, states, {r for r in resources if not (p := patterns[r]) or present(p)})
        users = [task for claimant, task in tasks.items() if states[claimant] != BLOCKED]
        holders = [next((task for task in users if r in task.wants), None) for r in resources]
    else:
        before = [contest.holder_of(board.get(name)) for name in contest.resources]
        ownership = _Ownership(contest.paths, tasks, states, [task and task.family for task in before])
        ownership.settle()
        holders = [ownership.holder(r) for r in resources]
    after = [board[claimant].replace(state=state) for claimant, state in states.items()]
    after += [contest.resource_token(r, holder) for r, holder in enumerate(holders)]
    return [token for token in after if board.get(token.id) is not token]


def _adapt(paths: Paths, tasks: Mapping[str, Task], states: dict[str, str], usable: set[int]) -> None:
    def fits(node: int, rest: list[int], free: set[int]) -> bool:
        """Whether a path from `node`, and one of each family in `rest`, can have nothing in common."""
        if node == EMPTY_PATH:
            return not rest or fits(rest[0], rest[1:], free)
        if not all(paths.complete(family, free) for family in (node, *rest)):
            return False
        resource, without, within = paths.nodes[node]
        return (resource in free and fits(within, rest, free - {resource})) or fits(without, rest, free)

    kept: list[int] = []
    for claimant in sorted(tasks, key=lambda c: (-tasks[c].claimant.priority, states[c] != HOLDING)):
        family = tasks[claimant].family
        if family not in kept and fits(family, kept, usable):
            kept.append(family)
        states[claimant] = HOLDING if family in kept else BLOCKED if paths.complete(family, usable) else SHORT


class _Ownership:
    """Which family of common tasks owns each resource, under the rules that are blind to health."""

    def __init__(
        self, paths: Paths, tasks: Mapping[str, Task], states: dict[str, str], owners: list[int | None]
    ) -> None:
        self.paths, self.tasks, self.states, self.owners = paths, tasks, states, owners

    def running(self) -> list[Task]:
        return [task for claimant, task in self.tasks.items() if self.states[claimant] == HOLDING]

    def holder(self, resource: int) -> Task | None:
        sharing = (task for task in self.running() if task.family == self.owners[resource])
        return next((task for task in sharing if resource in task.wants), None)

    def settle(self) -> None:
        self.hand_out()
        for claimant in [each for each, state in self.states.items() if state != HOLDING]:
            task = self.tasks[claimant]
            path = self.best_path(task)
            if path is not None:
                for loser in self.losers(task, path):
                    self.states[loser.claimant.id] = BLOCKED
                for resource in task.wants:
                    if resource in path or self.owners[resource] is None:
                        self.owners[resource] = task.family
            self.states[claimant] = BLOCKED if path is None else HOLDING
            self.hand_out()

    def hand_out(self) -> None:
        for resource in range(len(self.owners)):
            if self.holder(resource) is None:
                self.owners[resource] = next((t.family for t in self.running() if resource in t.wants), None)

    def losers(self, starter: Task, path: frozenset[int]) -> list[Task]:
        """The running tasks that would be left without a complete path."""

        def left(task: Task) -> set[int]:
            return {r for r, owner in enumerate(self.owners) if owner == task.family} - path

        others = (task for task in self.running() if task.family != starter.family)
        return [task for task in others if not self.paths.complete(task.family, left(task))]

    def best_path(self, starter: Task) -> frozenset[int] | None:
        """The first allowed path, in resource order, that costs the least priority, then takes fewest."""
        foreign = {r for r, owner in enumerate(self.owners) if owner not in (None, starter.family)}
        fewest = self.paths.fewest(starter.family, foreign)
        best, best_loss, best_taken = None, math.inf, math.inf
        stack: list[tuple[int, frozenset[int]]] = [(starter.family, frozenset())]
        while stack:
            node, path = stack.pop()
            lost = [task.claimant.priority for task in self.losers(starter, path)]
            loss, taken = math.fsum(lost), len(path & foreign) + fewest[node]
            tied = math.isclose(loss, best_loss, rel_tol=LOSS_TOLERANCE)
            if taken == math.inf or any(priority >= starter.claimant.priority for priority in lost):
                continue
            if (taken >= best_taken) if tied else (loss > best_loss):
                continue
            if node == EMPTY_PATH:
                best, best_loss, best_taken = path, loss, taken
            else:
                resource, without, within = self.paths.nodes[node]
                stack += [(without, path), (within, path | {resource})]
        return best
