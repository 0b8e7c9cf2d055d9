"""What `eoopn run` and `eoopn solve` do with a net: mean tokens per place, and firings per transition."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import click

from eoopn.cli import output
from eoopn.engine.measures import Firings, Tokens
from eoopn.errors import ModelError
from eoopn.formats.nets import read_net
from eoopn.formats.nets.plain import UNTIMED
from eoopn.petri import Net
from eoopn.petri.wiring import BuiltNet
from eoopn.results import FORMAT, Estimate

DEFAULT_RUNS = {"compiled": 10_000, "reference": 1_000}
"""Fewer than for a model, since one run of a net may have any number of firings."""


def run_net(
    file: str,
    *,
    time: str | float | None,
    as_json: bool,
    runs: int | None = None,
    seed: int | None = None,
    engine: str = "compiled",
    dialect: str | None = None,
    **settings: Any,
) -> None:
    """Simulate runs that last for `time`, or until the net stops. `settings` go to `measure`."""
    (net, notes), until = _load(file, dialect), _until(time)
    if until == math.inf and net.stop is None:
        raise ModelError(
            "give the length of a run with --time; `eoopn solve` finds the steady state", file=file
        )
    from eoopn.analysis.measuring import choose_seed, measure

    if engine == "compiled":
        output.prepare_kernel()
    runs, seed = runs or DEFAULT_RUNS[engine], choose_seed(seed)
    built = net.build()
    found = measure(built, _measures(built), until=until, runs=runs, seed=seed, engine=engine, **settings)
    _print(
        net,
        notes,
        found,
        until,
        as_json,
        {"method": "simulation", "steady_state": False, "runs": runs, "seed": seed},
    )


def solve_net_file(file: str, *, time: str | float | None, as_json: bool, dialect: str | None = None) -> None:
    """The same figures exactly or, for a net with neither a `time` nor a stop, those of its steady state."""
    (net, notes), until = _load(file, dialect), _until(time)
    from eoopn.analysis.net_markov import solve_net

    steady = until == math.inf and net.stop is None
    built = net.build()
    found = solve_net(built, _measures(built), until=until, at=math.inf if steady else None)
    _print(net, notes, found, until, as_json, {"method": "markov", "steady_state": steady})


def _load(file: str, dialect: str | None) -> tuple[Net, list[str]]:
    """A net, and the notes to print with its figures."""
    net, notes = read_net(file, dialect)
    untimed = ["The file gives no timing, so each transition fires at rate 1."] if net.kind == UNTIMED else []
    return net, [*untimed, *notes]


def _until(time: str | float | None) -> float:
    if time is None:
        return math.inf
    try:
        if 0 < float(time) < math.inf:
            return float(time)
    except ValueError:
        pass
    raise ModelError(f"--time for a net is a number above 0, in the unit of its rates; got {time!r}")


def _measures(built: BuiltNet) -> dict[str, Tokens | Firings]:
    tokens: dict[str, Tokens | Firings] = {f"tokens:{each.name}": Tokens(each.name) for each in built.places}
    return tokens | {f"firings:{node.path}": Firings(node.path) for node in built.nodes}


def _fields(estimate: Estimate) -> dict[str, float | None]:
    """JSON has no infinity, which is what one run gives for a bound."""
    return {key: value if math.isfinite(value) else None for key, value in asdict(estimate).items()}


def _print(
    net: Net,
    notes: list[str],
    found: Mapping[str, Estimate],
    until: float,
    as_json: bool,
    how: dict[str, Any],
) -> None:
    groups: dict[str, dict[str, Estimate]] = {"tokens": {}, "firings": {}}
    for key, estimate in found.items():
        group, _, path = key.partition(":")
        groups[group][path] = estimate
    if as_json:
        figures = {group: {path: _fields(e) for path, e in each.items()} for group, each in groups.items()}
        time = until if until < math.inf else None
        output.print_json(
            {"format": FORMAT, "name": net.name, **how, "time": time, **figures, "notes": notes}
        )
        return
    exact, steady = "runs" not in how, how["steady_state"]
    span = (
        "steady state"
        if steady
        else f"from time 0 to {until:g}"
        if until < math.inf
        else "until the net stops"
    )
    click.secho(net.name, bold=True)
    click.echo(f"Method markov, {span}" if exact else f"{how['runs']:,} runs, seed {how['seed']}, {span}")
    headers = [("Place", "Mean tokens"), ("Transition", f"Firings per {'unit of time' if steady else 'run'}")]
    for (what, title), each in zip(headers, groups.values(), strict=True):
        rows = (
            [path, f"{estimate.value:.9g}" if exact else str(estimate)] for path, estimate in each.items()
        )
        output.print_table([what, title if exact else f"{title} [95 % interval]"], rows)
    output.print_notes(notes)
