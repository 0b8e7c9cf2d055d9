"""Setting the exact values beside the estimates of a net's measures."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from eoopn.analysis.verification import ALARM, errors_apart
from eoopn.errors import Unsupported, listed
from eoopn.petri.built import BuiltNet
from eoopn.results.nets import NetResult


def verify(result: NetResult, net: BuiltNet, measures: Any, until: float) -> None:
    """Add `details["exact"]` to a result, or a note on why there are no exact values."""
    from eoopn.analysis.nets.solving import solve_net

    try:
        exact: Any = solve_net(net, measures, until=until)
    except Unsupported as refusal:
        result.notes.append(f"Not verified: {refusal}")
        return
    set_beside(result, exact)


def set_beside(result: NetResult, exact: NetResult) -> None:
    """Add a solver's figures to a simulation's as `details["exact"]`, and a note if they disagree."""
    curves = {name: asdict(curve) for name, curve in exact.curves.items()}
    found: dict[str, Any] = {"method": exact.method, "curves": curves}
    apart: dict[str, float] = {}
    for group in ("measures", "tokens", "firings"):
        found[group] = {name: each and asdict(each) for name, each in getattr(exact, group).items()}
        for name, ours in getattr(result, group).items():
            if ours and (true := getattr(exact, group)[name]):
                apart[name] = max(apart.get(name, 0.0), errors_apart(ours, true))
    far = [name for name, errors in apart.items() if errors > ALARM]
    result.details["exact"] = found | {
        "standard_errors_apart": max(apart.values(), default=0.0),
        "agrees": not far,
    }
    if far:
        result.notes.append(f"The estimates and the exact values of {listed(far)} DISAGREE; trust neither.")
