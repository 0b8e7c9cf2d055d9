"""Exact measures of a net whose delays are exponential, or fixed and keeping a timetable.

| module | job |
|---|---|
| `figures` | which states each figure needs, and its value |
| `counters` | places that only count, and how measures read them |
| `process` | the states and the firings between them |
| `timetable`, with `clocks` | those states, where the ages of fixed clocks are part of them |
| `solution` | the chain without its vanishing states, solved |
"""

from __future__ import annotations

import math

from eoopn.analysis.nets.questions import Asked, Questions
from eoopn.analysis.nets.solving.figures import NetSolver
from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported
from eoopn.petri.built import BuiltNet
from eoopn.petri.net import Net
from eoopn.results.nets import NetResult

MAX_MARKINGS = 1_000_000
SIMULATE_INSTEAD = ". Simulate it with `eoopn run` or eoopn.measure"
"""How a refusal ends. A caller that has simulated the net leaves this out."""


@checked
def solve_net(
    net: Net | BuiltNet,
    measures: Asked | None = None,
    *,
    until: float | str = math.inf,
    at: float | None = None,
    limit: int = MAX_MARKINGS,
) -> NetResult:
    """What `measure` estimates, exactly: up to a time, until the net stops, or in the long run.

    Delays must be exponential or fixed. Fixed delays must keep a timetable: their clocks start only at time 0
    or when a fixed delay fires, though any firing may cancel them.

    Args:
        net: The net, built or not.
        measures: What to work out, by a name of your choice, as for `measure`. By default, the net's own
            measures, and the tokens and firings of all its nodes.
        until: The time at which runs end, as for `measure`.
        at: In place of `until`, the time at which to give the values: the mean tokens, the firings and
            arrivals per unit of time, and the chance of having reached a marking by then. `math.inf` is
            the steady state.
        limit: The most markings to explore.

    Returns:
        An `Estimate` under each measure's name, or None and a note if it has no value. Its bounds lie a
        share of 1e-9 to either side of its value.

    Raises:
        ModelError: `until` or `at` is out of range, both are given, or a measure from `eoopn.engine` grows
            for ever.
        NetError: The net is badly wired, a measure names something that it does not have, or an expression
            has no value in a marking.
        Unsupported: A delay has another law or keeps no timetable, or the chain is too large or too stiff.
        RunawayError: The net can enter an endless loop of instantaneous firings.

    Example:
        >>> from eoopn import solve_net
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), delay={"rate": 1}))
        >>> net = net.add(Delay("repair", Take("down"), Put("up"), delay={"rate": 3}))
        >>> round(solve_net(net, {"availability": {"mean": "up"}})["availability"].value, 9)
        0.75
    """
    if at is None:
        questions = Questions(net.build(), measures, until)
    elif at >= 0 and until == math.inf:
        questions = Questions(net.build(), measures, span="time" if at < math.inf else "long run")
        questions.result.time = None
        questions.result.details |= {"at": at} if at < math.inf else {}
    else:
        raise ModelError(f"at is a time, 0 or more, and cannot be given with until; got {at!r}")
    try:
        return NetSolver(questions, at, int(min(limit, 2**30 - 1))).solve()
    except Unsupported as error:
        raise Unsupported(f"the net cannot be solved: {error}{SIMULATE_INSTEAD}") from None
