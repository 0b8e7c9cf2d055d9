"""What `eoopn run` and `eoopn solve` do with a net: mean tokens per place, and firings per transition."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from eoopn.cli import output
from eoopn.cli.source import Source
from eoopn.engine.measures import Firings, Tokens
from eoopn.errors import ModelError
from eoopn.formats.nets import read_net
from eoopn.formats.nets.plain import UNTIMED
from eoopn.results import FORMAT, Estimate


def run_net(source: Source, *, as_json: bool, **settings: Any) -> None:
    """`settings` go to `measure`."""
    net = _MeasuredNet(source)
    from eoopn.analysis.nets.measuring import measure

    if settings["engine"] == "compiled":
        output.prepare_kernel()
    result = measure(net.built, until=net.until, **settings)
    result.notes[:0] = net.notes
    output.print_json(result.to_dict()) if as_json else click.echo(result)


def solve_net_file(source: Source, *, as_json: bool) -> None:
    """The same figures exactly or, for a net with neither a --time nor a stop, those of its steady state."""
    net = _MeasuredNet(source)
    from eoopn.analysis.nets.solving import solve_net

    found = solve_net(net.built, net.measures, until=net.until, at=math.inf if net.endless else None)
    _print(net, found, {"method": "markov", "steady_state": net.endless}, as_json)


class _MeasuredNet:
    """The net in FILE, what is measured in it and for how long, and the notes to print with its figures."""

    def __init__(self, source: Source) -> None:
        net, notes = read_net(source.files[0], source.dialect, source.parameters)
        self.name, self.built, self.notes = net.name, net.build(), list(notes)
        if net.kind == UNTIMED:
            self.notes.insert(0, "The file gives no timing, so each transition fires at rate 1.")
        self.until = _until(source.time)
        self.endless = self.until == math.inf and net.stop is None
        tokens = {f"tokens:{place.name}": Tokens(place.name) for place in self.built.places}
        self.measures = tokens | {f"firings:{node.path}": Firings(node.path) for node in self.built.nodes}


def _until(time: str | None) -> float:
    if time is None:
        return math.inf
    try:
        if 0 < float(time) < math.inf:
            return float(time)
    except ValueError:
        pass
    raise ModelError(f"--time for a net is a number above 0, in the unit of its rates; got {time!r}")


def _fields(estimate: Estimate) -> dict[str, float | None]:
    """JSON has no infinity, which is what one run gives for a bound."""
    return {key: value if math.isfinite(value) else None for key, value in asdict(estimate).items()}


def _print(net: _MeasuredNet, found: Mapping[str, Estimate], how: dict[str, Any], as_json: bool) -> None:
    time = net.until if net.until < math.inf else None
    groups: dict[str, dict[str, Estimate]] = {"tokens": {}, "firings": {}}
    for key, estimate in found.items():
        group, _, path = key.partition(":")
        groups[group][path] = estimate
    if as_json:
        figures = {group: {path: _fields(e) for path, e in each.items()} for group, each in groups.items()}
        output.print_json(
            {"format": FORMAT, "name": net.name, **how, "time": time, **figures, "notes": net.notes}
        )
        return
    exact, steady = "runs" not in how, how["steady_state"]
    span = "steady state" if steady else "until the net stops" if time is None else f"from time 0 to {time:g}"
    click.secho(net.name, bold=True)
    click.echo(f"Method markov, {span}" if exact else f"{how['runs']:,} runs, seed {how['seed']}, {span}")
    headers = [("Place", "Mean tokens"), ("Transition", f"Firings per {'unit of time' if steady else 'run'}")]
    for (what, title), each in zip(headers, groups.values(), strict=True):
        rows = (
            [path, f"{estimate.value:.9g}" if exact else str(estimate)] for path, estimate in each.items()
        )
        output.print_table([what, title if exact else f"{title} [95 % interval]"], rows)
    output.print_notes(net.notes)
