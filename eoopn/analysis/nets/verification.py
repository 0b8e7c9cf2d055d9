"""Setting the exact values beside the estimates of a net's measures."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from scipy.special import ndtr, stdtrit

from eoopn.analysis.estimates import Z
from eoopn.analysis.nets.questions import Asked
from eoopn.analysis.nets.solving import SIMULATE_INSTEAD, solve_net
from eoopn.analysis.verification import ALARM
from eoopn.engine.measures import Reached
from eoopn.errors import EoopnError, listed
from eoopn.petri.built import BuiltNet
from eoopn.results import Estimate
from eoopn.results.net_figures import GROUPS
from eoopn.results.nets import NetResult

FALSE_ALARMS = 2 * float(ndtr(-ALARM))
"""The chance that any of a net's figures raises the alarm, though all are right."""
_LARGEST_BURST = 1000
"""How many times as much as the runs have shown, one rare run may add to a figure."""


def verify(result: NetResult, net: BuiltNet, measures: Asked | None, until: float) -> None:
    """Add `details["exact"]` to a result, or a note on why there are no exact values."""
    try:
        exact = solve_net(net, measures, until=until)
    except EoopnError as refusal:
        result.notes.append(f"Not verified: {str(refusal).removesuffix(SIMULATE_INSTEAD)}.")
        return
    set_beside(result, exact, [name for name, each in (measures or {}).items() if isinstance(each, Reached)])


def set_beside(result: NetResult, exact: NetResult, chances: Collection[str] = ()) -> None:
    """Add a solver's figures to a simulation's as `details["exact"]`, and a note if they disagree.

    `chances` names the measures that are shares of the runs, beside those that are `reached`.
    """
    pairs = {
        (group, name): (ours, getattr(exact, group)[name])
        for group in GROUPS
        for name, ours in getattr(result, group).items()
        if ours
    }
    chances = {*chances, *(name for name, x in result.definitions.items() if x.startswith("reached:"))}
    runs, chance = result.runs or 0, FALSE_ALARMS / max(len(pairs), 1)
    judged = {
        (group, name): _judge(ours, true, runs, chance, group == "measures" and name in chances)
        for (group, name), (ours, true) in pairs.items()
        if true
    }
    far = list(dict.fromkeys(name for (_, name), (_, disagrees) in judged.items() if disagrees))
    curves = {name: asdict(curve) for name, curve in exact.curves.items()}
    found: dict[str, Any] = {"method": exact.method, "curves": curves}
    found |= {g: {name: each and asdict(each) for name, each in getattr(exact, g).items()} for g in GROUPS}
    apart = max((errors for errors, _ in judged.values()), default=0.0)
    if judged:
        result.details["exact"] = found | {"standard_errors_apart": apart, "agrees": not far}
    elif any(each for group in GROUPS for each in getattr(exact, group).values()):
        result.details["exact"] = found | {"standard_errors_apart": None, "agrees": None}
    if len(judged) < len(pairs):
        names = listed(dict.fromkeys(name for _, name in [key for key in pairs if key not in judged]))
        causes = [note for note in exact.notes if note not in result.notes]
        result.notes.append(" ".join([f"Not verified: the solver has no value for {names}.", *causes]))
    if far:
        hint = " Runs miss the long run if a rare event changes the net for good." * result.steady_state
        result.notes.append(
            f"The estimates and the exact values of {listed(far)} DISAGREE; trust neither.{hint}"
        )


def _judge(ours: Estimate, true: Estimate, runs: int, chance: float, is_share: bool) -> tuple[float, bool]:
    """How many standard errors apart they are, and whether luck gives that with less than this chance.

    The interval's reach stands for the standard error, which is 0 where all runs gave the same.
    """
    gap = max(ours.value - true.high, true.low - ours.value, 0.0)
    reach = ours.value - ours.low if ours.value > true.high else ours.high - ours.value
    if not gap or runs < 2:
        return 0.0, False
    reach = max(reach, 1e-9 * max(abs(ours.value), abs(true.value)))
    allowed = reach * float(stdtrit(runs - 1, chance / 2) / stdtrit(runs - 1, 0.025))
    if not is_share:
        # A mean that rests on a few rare runs has too small a spread whenever it is too small itself.
        if abs(true.value) > abs(ours.value):
            allowed *= min(abs(true.value / ours.value) if ours.value else math.inf, _LARGEST_BURST)
        # A kind of run that was not seen may yet make up this share of them all.
        allowed += max(abs(ours.value), abs(true.value)) * min(-math.log(chance) / runs, 0.5)
    return Z * gap / reach, gap > allowed
