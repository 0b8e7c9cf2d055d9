"""One self-contained, printable page about a net."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from markupsafe import Markup

from eoopn.analysis.nets.checking import check_net
from eoopn.analysis.nets.measuring import measure
from eoopn.analysis.nets.solving import SIMULATE_INSTEAD, solve_net
from eoopn.analysis.nets.verification import set_beside
from eoopn.analysis.time_limit import within
from eoopn.errors import EoopnError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.formats.nets.yaml.writer import net_yaml
from eoopn.petri import Net
from eoopn.render.figures import figure_svg
from eoopn.render.net_listing import Listing, listings, stop_text, written
from eoopn.render.page import fill
from eoopn.render.plots import plot
from eoopn.render.printable import TIME_LIMIT, check_report, printable
from eoopn.results.nets import NetResult, figure_tables

MAX_LISTINGS, MAX_LISTED_ROWS = 8, 60
"""So many kinds of subnet are drawn and listed, with at most so many rows in a table."""


def net_report(
    net: Net,
    path: PathLike,
    *,
    until: float | str = math.inf,
    time_limit: float = TIME_LIMIT,
    notes: Sequence[str] = (),
    **settings: Any,
) -> NetResult:
    """As `report`. The `notes` are on the net's file, and the `settings` go to `measure`."""
    check_report(path, time_limit)
    built = net.build()
    result = measure(net, until=until, **settings)
    result.notes[:0] = notes
    gaps: dict[str, str] = {}

    def attempt(what: str, task: partial[Any]) -> Any:
        try:
            if not time_limit:
                raise Unsupported("the time limit is 0")
            return within(time_limit, task)
        except EoopnError as refusal:
            cause = refusal.cause.removeprefix("the net cannot be solved: ")
            gaps[what] = cause.removesuffix(SIMULATE_INSTEAD).rstrip(".")
            return None

    if (exact := attempt("exact", partial(solve_net, net, until=until))) is not None:
        set_beside(result, exact)
    parts = listings(net)
    page = fill(
        "net_report.html",
        net=net,
        built=built,
        result=result,
        exact=exact,
        structure=attempt("structure", partial(check_net, net)),
        gaps=gaps,
        tables={each.group: each.brief() for each in figure_tables(result)},
        plots=dict(_plots(result)),
        parameters={
            name: (written(x), written(result.parameters[name])) for name, x in net.parameters.items()
        },
        listings=[(each, _picture(net, each)) for each in parts[: MAX_LISTINGS + 1]],
        unlisted=parts[MAX_LISTINGS + 1 :],
        stop=stop_text(net),
        most_rows=MAX_LISTED_ROWS,
        net_text=_net_text(net),
        options=_options(result, rare=bool(settings.get("rare"))),
    )
    write_atomically(path, page)
    return result


def _plots(result: NetResult) -> Iterator[tuple[str, Markup]]:
    for kind in ("over-time", "tokens"):
        with suppress(Unsupported):
            yield kind, Markup(figure_svg(plot(result, kind)))


def _picture(net: Net, listing: Listing) -> Markup | str:
    if not listing.paths:
        return printable(net, "the net")
    steps, owner = [], net
    for name in listing.paths[0].split("/"):  # of counted copies, the first is drawn
        steps.append(name + "1" * (name in owner.counts))
        owner = owner.subnets[name]
    return printable(net, "this subnet", subnet="/".join(steps), legend=False)


def _options(result: NetResult, rare: bool) -> str:
    """Those of `eoopn report` that repeat a simulation."""
    time = [] if result.time is None else ["--time", repr(result.time).removesuffix(".0")]
    runs = ["--runs", str(result.runs)] if result.runs else []
    return shlex.join([*time, *runs, "--seed", str(result.seed), *["--rare"] * rare])


def _net_text(net: Net) -> str | None:
    """None for a net that only Python can hold, such as one with a function for a guard."""
    with suppress(EoopnError):
        return net_yaml(net).decode()
    return None
