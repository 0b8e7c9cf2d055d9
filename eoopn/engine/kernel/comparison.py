"""The comparison transition. `engine/comparison.py` says the same in plain Python; read it first.

Nodes 0 and 1 of the diagram of paths are "no path" and "the empty path". Claimants are in rank order.
"""

from __future__ import annotations

import math

from eoopn.engine.comparison import LOSS_TOLERANCE
from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.read_set import ReadSetFields, read
from eoopn.engine.kernel.struct import Floats, Ints, sized

FREE, USABLE = -1, -2
"""Owners that are no family."""
MAX_SEARCH = 20_000_000
_FAR = 1 << 20
_PER_CLAIMANT = sized(lambda k: len(k.claimant_cell) + 1)
_PER_RESOURCE = sized(lambda k: len(k.resource_cell) + 1)
_PER_BOTH = sized(lambda k: len(k.claimant_cell) + len(k.resource_cell) + 2)


class ComparisonFields(ReadSetFields):
    """The tables of all comparisons, and scratch space for one decision."""

    claimant_start: Ints
    resource_start: Ints
    contest_adapts: Ints  # whether the rule of its `petri.Contest` is "adaptive"
    claimant_cell: Ints
    claimant_priority: Floats
    resource_cell: Ints
    resource_usable: Ints
    resource_free: Ints  # its colour when free
    colour_claim: Ints
    colour_task: Ints
    colour_turned: Ints  # five per colour: the same token in each state of a claim
    task_family: Ints
    task_row: Ints  # task_holds[task_row[task] + resource]: the colour when it holds that, or 0 if unwanted
    task_holds: Ints
    task_node_start: Ints
    task_nodes: Ints
    node_resource: Ints
    node_without: Ints
    node_within: Ints

    decision_count: int  # the registers that change, and their new colours
    decision_cell: Ints = _PER_BOTH
    decision_colour: Ints = _PER_BOTH
    claim_state: Ints = _PER_CLAIMANT
    claim_task: Ints = _PER_CLAIMANT
    kept: Ints = _PER_CLAIMANT
    owner: Ints = _PER_RESOURCE
    chosen: Ints = _PER_RESOURCE
    best: Ints = _PER_RESOURCE
    node_value: Ints = sized(lambda k: len(k.node_resource), first=[0, 1])
    node_fewest: Ints = sized(lambda k: len(k.node_resource))
    frame_node: Ints = _PER_BOTH  # the stack of a depth-first search
    frame_stage: Ints = _PER_BOTH
    frame_loss: Floats = _PER_BOTH
    frame_kept: Ints = _PER_BOTH


@compiled
def _complete(k: ComparisonFields, task: int, owner: int) -> bool:
    """Whether the task has a path among the owner's resources that are not chosen."""
    for at in range(k.task_node_start[task], k.task_node_start[task + 1]):
        node = k.task_nodes[at]
        resource = k.node_resource[node]
        there = (k.owner[resource] == owner) & (k.chosen[resource] == 0)
        k.node_value[node] = k.node_value[k.node_without[node]] | (there & k.node_value[k.node_within[node]])
    return k.node_value[k.task_family[task]] != 0


@compiled
def _holder(k: ComparisonFields, users: int, resource: int, family: int) -> int:
    """The task of the first `kept` claimant that wants the resource and is of the family (any, if FREE)."""
    for at in range(users):
        task = k.claim_task[k.kept[at]]
        if k.task_holds[k.task_row[task] + resource] and (family == FREE or family == k.task_family[task]):
            return task
    return -1


@compiled
def _list_users(k: ComparisonFields, comparison: int, short_too: bool) -> int:
    users = 0
    for claimant in range(k.claimant_start[comparison], k.claimant_start[comparison + 1]):
        k.kept[users] = claimant
        users += k.claim_state[claimant] == c.HOLDING or (short_too and k.claim_state[claimant] == c.SHORT)
    return users


@compiled
def _hand_out(k: ComparisonFields, comparison: int) -> int:
    """Returns the number of running claimants, which it lists in `kept`."""
    users = _list_users(k, comparison, False)
    for resource in range(k.resource_start[comparison], k.resource_start[comparison + 1]):
        if k.owner[resource] == FREE or _holder(k, users, resource, k.owner[resource]) < 0:
            task = _holder(k, users, resource, FREE)
            k.owner[resource] = k.task_family[task] if task >= 0 else FREE
    return users


@compiled
def _loss(k: ComparisonFields, users: int, starter: int, evict: bool) -> float:
    """The priority lost if the chosen resources are taken; infinite if that is not allowed."""
    loss = 0.0
    for at in range(users):
        claimant, task = k.kept[at], k.claim_task[k.kept[at]]
        family = k.task_family[task]
        if family != k.task_family[k.claim_task[starter]] and not _complete(k, task, family):
            if k.claimant_priority[claimant] >= k.claimant_priority[starter]:
                return math.inf
            loss += k.claimant_priority[claimant]
            if evict:
                k.claim_state[claimant] = c.BLOCKED
    return loss


@compiled
def _foreign(k: ComparisonFields, resource: int, family: int) -> int:
    return int(k.owner[resource] != FREE and k.owner[resource] != family)


@compiled
def _best_path(k: ComparisonFields, comparison: int, users: int, starter: int) -> bool:
    """Depth first with a bound. Leaves the path in `best`, and returns whether there is one."""
    task = k.claim_task[starter]
    family = k.task_family[task]
    k.node_fewest[0] = _FAR
    for at in range(k.task_node_start[task], k.task_node_start[task + 1]):
        node = k.task_nodes[at]
        through = k.node_fewest[k.node_within[node]] + _foreign(k, k.node_resource[node], family)
        k.node_fewest[node] = min(k.node_fewest[k.node_without[node]], through)
    best_loss, best_taken, taken, depth = math.inf, _FAR, 0, 0
    k.frame_node[0], k.frame_stage[0], k.frame_loss[0] = family, 0, 0.0
    for _ in range(MAX_SEARCH):
        if depth < 0:
            return best_taken < _FAR
        node, stage, loss = k.frame_node[depth], k.frame_stage[depth], k.frame_loss[depth]
        resource = k.node_resource[node]
        k.frame_stage[depth] = stage + 1
        if stage == 0:
            tied = abs(loss - best_loss) <= LOSS_TOLERANCE * abs(loss)
            worse = taken + k.node_fewest[node] >= best_taken if tied else loss > best_loss
            if node == 1 and loss < math.inf and not worse:
                best_loss, best_taken = loss, taken
                for each in range(k.resource_start[comparison], k.resource_start[comparison + 1]):
                    k.best[each] = k.chosen[each]
            if node <= 1 or loss == math.inf or worse:
                depth -= 1
                continue
            k.chosen[resource] = 1
            if _foreign(k, resource, family):
                taken += 1
                loss = _loss(k, users, starter, False)
            depth += 1
            k.frame_node[depth], k.frame_stage[depth], k.frame_loss[depth] = k.node_within[node], 0, loss
        else:
            k.chosen[resource] = 0
            taken -= _foreign(k, resource, family)
            k.frame_node[depth], k.frame_stage[depth] = k.node_without[node], 0
    k.fault = c.HARD_COMPARISON
    return False


@compiled
def _settle_claims(k: ComparisonFields, comparison: int) -> None:
    first, end = k.resource_start[comparison], k.resource_start[comparison + 1]
    for resource in range(first, end):
        task = k.colour_task[read(k, k.resource_cell[resource])]
        k.owner[resource] = k.task_family[task] if task >= 0 else FREE
    users = _hand_out(k, comparison)
    for starter in range(k.claimant_start[comparison], k.claimant_start[comparison + 1]):
        before = k.colour_claim[k.cells[k.claimant_cell[starter]]]
        if before == c.NO_CLAIM or before == c.HOLDING:
            continue
        k.claim_state[starter] = c.BLOCKED
        if _best_path(k, comparison, users, starter):
            task = k.claim_task[starter]
            for resource in range(first, end):
                k.chosen[resource] = k.best[resource]
            _loss(k, users, starter, True)
            for resource in range(first, end):
                wanted = k.owner[resource] == FREE and k.task_holds[k.task_row[task] + resource] != 0
                if k.chosen[resource] or wanted:
                    k.owner[resource] = k.task_family[task]
                k.chosen[resource] = 0
            k.claim_state[starter] = c.HOLDING
            users = _hand_out(k, comparison)


@compiled
def _fits(k: ComparisonFields, tasks: int) -> bool:
    """Whether the first tasks in `kept` have paths of usable resources with nothing in common."""
    depth = 0
    k.frame_node[0], k.frame_stage[0], k.frame_kept[0] = 1, 0, tasks
    for _ in range(MAX_SEARCH):
        if depth < 0:
            return False
        node, stage, left = k.frame_node[depth], k.frame_stage[depth], k.frame_kept[depth]
        resource = k.node_resource[node]
        if node == 1 and left == 0:
            for frame in range(depth):
                k.chosen[k.node_resource[k.frame_node[frame]]] = 0
            return True
        if node == 1:
            possible = True
            for at in range(left):
                possible = possible and _complete(k, k.kept[at], USABLE)
            k.frame_node[depth] = k.task_family[k.kept[left - 1]] if possible else 0
            k.frame_kept[depth] = left - 1
        elif node == 0:
            depth -= 1
        elif stage == 0 and k.owner[resource] == USABLE and not k.chosen[resource]:
            k.chosen[resource], k.frame_stage[depth] = 1, 1
            depth += 1
            k.frame_node[depth], k.frame_stage[depth], k.frame_kept[depth] = k.node_within[node], 0, left
        else:
            k.chosen[resource] -= stage
            k.frame_node[depth], k.frame_stage[depth] = k.node_without[node], 0
    k.fault = c.HARD_COMPARISON
    return False


@compiled
def _adapt_one(k: ComparisonFields, claimant: int, kept: int) -> int:
    """Returns the new number of kept tasks."""
    task = k.claim_task[claimant]
    k.claim_state[claimant] = c.HOLDING
    for at in range(kept):
        if k.task_family[k.kept[at]] == k.task_family[task]:
            return kept
    k.kept[kept] = task
    if _fits(k, kept + 1):
        return kept + 1
    k.claim_state[claimant] = c.BLOCKED if _complete(k, task, USABLE) else c.SHORT
    return kept


@compiled
def _adapt(k: ComparisonFields, comparison: int) -> None:
    for resource in range(k.resource_start[comparison], k.resource_start[comparison + 1]):
        k.owner[resource] = USABLE if read(k, k.resource_usable[resource]) else FREE
    kept, first, end = 0, k.claimant_start[comparison], k.claimant_start[comparison + 1]
    while first < end:
        peers = first
        while peers < end and k.claimant_priority[peers] == k.claimant_priority[first]:
            peers += 1
        for turn in range(2):  # running before starting
            for claimant in range(first, peers):
                before = k.colour_claim[k.cells[k.claimant_cell[claimant]]]
                if before != c.NO_CLAIM and (before == c.HOLDING) == (turn == 0):
                    kept = _adapt_one(k, claimant, kept)
        first = peers


@compiled
def _propose(k: ComparisonFields, cell: int, colour: int) -> None:
    k.decision_cell[k.decision_count], k.decision_colour[k.decision_count] = cell, colour
    k.decision_count += read(k, cell) != colour


@compiled_apart
def decide(k: ComparisonFields, comparison: int) -> bool:
    """Work out the decision, and return whether it changes anything."""
    for claimant in range(k.claimant_start[comparison], k.claimant_start[comparison + 1]):
        colour = read(k, k.claimant_cell[claimant])
        k.claim_state[claimant], k.claim_task[claimant] = k.colour_claim[colour], k.colour_task[colour]
    adapts = k.contest_adapts[comparison] != 0
    if adapts:
        _adapt(k, comparison)
    else:
        _settle_claims(k, comparison)
    k.decision_count = 0
    for claimant in range(k.claimant_start[comparison], k.claimant_start[comparison + 1]):
        cell = k.claimant_cell[claimant]
        if k.claim_state[claimant] != c.NO_CLAIM:
            _propose(k, cell, k.colour_turned[5 * k.cells[cell] + k.claim_state[claimant]])
    users = _list_users(k, comparison, adapts)
    for resource in range(k.resource_start[comparison], k.resource_start[comparison + 1]):
        task = _holder(k, users, resource, FREE if adapts else k.owner[resource])
        colour = k.task_holds[k.task_row[task] + resource] if task >= 0 else k.resource_free[resource]
        _propose(k, k.resource_cell[resource], colour)
    return k.decision_count > 0
