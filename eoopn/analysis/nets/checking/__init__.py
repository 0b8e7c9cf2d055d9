"""Checking a net without running it.

| module | job |
|---|---|
| `reach` | the states that a short search finds |
| `races` | that search, where the lengths of fixed delays decide which fires first |
| `bounds` | bounded and unbounded places, and transitions that can never fire |
| `faults` | endless loops, and measures with no value |
| `conflicts` | instantaneous rivals that only their order decides between |
"""

from __future__ import annotations

import re
import warnings

import numpy as np

from eoopn.analysis.nets.checking import bounds, faults
from eoopn.analysis.nets.checking.conflicts import instant_conflicts
from eoopn.analysis.nets.checking.races import Races, has_races
from eoopn.analysis.nets.checking.reach import Error, Reach, reach_markings
from eoopn.analysis.nets.checking.report import NetCheck
from eoopn.analysis.nets.solving.counters import arrivals, counting_places
from eoopn.calls import checked
from eoopn.engine import lint
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.pumping import find_pumps
from eoopn.engine.states.space import deadlock_at
from eoopn.errors import EoopnWarning, ModelError, Unsupported, listed
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount
from eoopn.petri.net import Net
from eoopn.petri.unused import hidden_parameters, unused_parameters

MAX_MARKINGS = 300_000


@checked
def check_net(net: Net | BuiltNet, *, limit: int = MAX_MARKINGS) -> NetCheck:
    """Look for faults in a net, by its structure and a short search that respects timing and priorities.

    Args:
        net: The net, built or not.
        limit: The most markings to visit. A net with many transitions is given fewer.

    Returns:
        Its size, what was found, and what could not be decided.

    Raises:
        NetError: The net is badly wired, or an expression in it cannot be read.
        ModelError: `limit` is not a whole number from 1 to 2**30 - 1.

    Example:
        >>> import eoopn
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("queue").add(Delay("arrive", Put("queue"), delay={"rate": 1}))
        >>> net = net.add(Delay("serve", Take("queue"), delay={"rate": 2}))
        >>> eoopn.check_net(net).unbounded_places
        ['queue']
    """
    if not 0 < limit < 2**30:
        raise ModelError(f"the limit is a whole number from 1 to {2**30 - 1:,}, got {limit!r}")
    built = net.build()
    found = NetCheck(
        name=built.name,
        subnets=sum(map(bool, built.subnets)),
        places=len(built.places),
        transitions=len(built.nodes),
        parameters=dict(built.scope.parameters),
        measures={name: f"{each.kind}: {each.text}" for name, each in built.measures.items()},
    )
    if isinstance(net, Net) and (unused := unused_parameters(net, net.parameters)):
        found.notes.append(f"Nothing uses the parameter{'s' * (len(unused) > 1)} {listed(unused)}.")
    if isinstance(net, Net):
        found.notes += map(_sentence, hidden_parameters(net, net.parameters).values())
    found.notes += [f"It cannot be run or solved: {built.timing_refusal}."] * bool(built.timing_refusal)
    try:
        flat = FlatNet(built)
    except Unsupported as refusal:
        _lint(built, None, found)
        found.errors += faults.errors_in_a_run(built)
        found.undecided.append(f"No markings were visited, since {refusal.cause}.")
        return found
    _lint(built, flat, found)
    _Search(flat, limit, found).report()
    return found


def _lint(net: BuiltNet, flat: FlatNet | None, found: NetCheck) -> None:
    unfolding = flat.cells.unfolding if flat else None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EoopnWarning)
        lint.check_net(net, unfolding)
        lint.check_measures(net, net.measures, unfolding)
    texts = [str(each.message) for each in caught if each.category is EoopnWarning]
    found.notes += map(_sentence, texts)


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}{'.' * (text[-1] not in '.?')}"


class _Search:
    """Places that only count are left out, unless they prove to be bounded."""

    def __init__(self, flat: FlatNet, limit: int, found: NetCheck) -> None:
        self._flat, self._limit, self._found = flat, limit, found
        self._left_out = counting_places(flat.net)
        self._races: Races | None = None
        self._reach = reach = self._search(self._left_out)
        self._growing = self._filled(reach, self._left_out)
        if reach.is_whole and self._growing != self._left_out:
            races, finer = self._races, self._search(self._growing)
            if finer.is_whole and finer.sure.all() >= reach.sure.all():
                self._reach, self._left_out = finer, self._growing
            else:
                self._races = races

    def _filled(self, reach: Reach, places: set[int]) -> set[int]:
        """Those of the counting places that gain tokens on a cycle."""
        return {place for place in places if reach.is_unbounded(arrivals(self._flat, TokenCount(place)))}

    def _search(self, left_out: set[int]) -> Reach:
        caps = dict.fromkeys(left_out, 0)
        if has_races(self._flat):
            self._races = Races(self._flat, self._limit, caps)
            if (reach := self._races.reach()).is_whole or reach.errors:
                return reach
        return reach_markings(self._flat, self._limit, caps)

    def report(self) -> None:
        found, reach = self._found, self._reach
        found.markings, found.complete = len(np.unique(reach.markings)), reach.is_whole
        if not reach.is_whole:
            found.undecided.append("Only the markings nearest to the start were checked.")
        errors = reach.errors + faults.endless_loops(reach)
        errors += faults.measures_without_value(reach, self._left_out, found.undecided)
        errors += self._places()
        self._transitions()
        dead = np.flatnonzero(reach.kinds == k.DEAD)
        found.dead_markings = len(np.unique(reach.markings[dead]))
        if len(dead):
            state = reach.first(dead)
            found.deadlock = deadlock_at(reach.graph, int(reach.markings[state]), reach.trail(state))
        found.conflicts = instant_conflicts(reach, found.undecided)
        if self._races:
            found.conflicts += self._races.conflicts.values()
            found.undecided += self._races.undecided()
        self._errors(errors)
        if not reach.sure[dead].all() or (found.conflicts and not reach.sure.all()):
            found.undecided.append(
                "Some delays of limited length were taken to run out in any order. Their lengths may rule "
                "out a dead marking or a conflict that is listed."
            )

    def _errors(self, errors: list[Error]) -> None:
        """One for each fault, in whichever markings it shows."""
        firsts, sure = dict[str, Error](), self._reach.sure
        for state, text in sorted(errors, key=lambda error: not sure[error[0]]):
            firsts.setdefault(re.split(r" is -?\d|, in the marking", text)[0], (state, text))
        for state, text in firsts.values():
            if sure[state]:
                self._found.errors.append(text)
            else:
                self._found.undecided.append(f"If the lengths of the delays allow it, {text}.")

    def _places(self) -> list[Error]:
        """Returns the errors: instantaneous firings that fill a place for ever."""
        found, reach, places = self._found, self._reach, self._flat.net.places
        growing = [places[place].name for place in sorted(self._growing)]
        open_ones = [] if reach.is_whole else bounds.not_proved_bounded(self._flat)
        pumps = find_pumps(reach.graph, timed=True) if open_ones else []
        sure, surely = {name for each in pumps for name in each.places}, reach.surely()
        sure |= {places[place].name for place in self._filled(surely, self._growing)}
        found.unbounded_places = [place.name for place in places if place.name in sure]
        found.undecided_places = [name for name in dict.fromkeys(open_ones + growing) if name not in sure]
        found.notes += [f"{str(each)[:1].upper()}{str(each)[1:]}." for each in pumps]
        if growing:
            found.notes.append(f"No transition reads {listed(growing)}, so tokens only pile up there.")
        return faults.endless_growth(pumps)

    def _transitions(self) -> None:
        found, reach, flat = self._found, self._reach, self._flat
        fired = {flat.rows[row].mode.node for row in np.unique(reach.rows).tolist()}
        unseen = [node for node in flat.net.nodes if node not in fired]
        possible = bounds.may_fire(flat) if unseen and not reach.is_whole else set()
        found.dead_transitions = [node.path for node in unseen if node not in possible]
        found.undecided_transitions = [node.path for node in unseen if node in possible]
