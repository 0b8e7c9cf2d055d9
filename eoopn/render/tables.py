"""Tables as CSV files that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, astuple
from typing import Any

from eoopn.calls import checked
from eoopn.errors import ModelError, suggest
from eoopn.files import PathLike, write_atomically
from eoopn.results import Curve, Estimate, Result
from eoopn.results.nets import NetResult, figure_tables

Row = Sequence[object]
Tables = dict[str, tuple[Sequence[str], Iterable[Row]]]
_ESTIMATE = ("value", "stderr", "low", "high")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Row]) -> None:
    """Write a table. Numbers keep all their digits, and text that looks like a formula gets a leading `'`.

    The file is UTF-8 with a byte order mark, without which Excel misreads names that are not ASCII.
    """
    stream = io.StringIO()
    csv.writer(stream).writerows([_inert(cell) for cell in row] for row in (header, *rows))
    write_atomically(path, stream.getvalue().encode("utf-8-sig"))


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if risky else cell


@checked
def result_csv(result: Result | NetResult, path: PathLike, table: str = "figures") -> None:
    """Write one table of a result as a CSV file that a spreadsheet opens safely.

    Args:
        result: From `simulate` or `solve`; or a net's, from `measure` or `solve_net`.
        path: The file to write.
        table: "figures" (a row for each figure of the system, the missions, the phases and the components),
            "over-time", "convergence" or "completion". A net has "figures" (a row for each measure, place and
            transition) and "over-time".

    Raises:
        ModelError: The table is unknown, the result has no such table, or the file cannot be written.

    Example:
        >>> import eoopn
        >>> from pathlib import Path
        >>> eoopn.result_csv(eoopn.solve(eoopn.example("bridge")), "figures.csv")
        >>> Path("figures.csv").read_text("utf-8-sig").splitlines()[0]
        'mission,phase,component,figure,value,stderr,low,high'
    """
    tables = _net_tables(result) if isinstance(result, NetResult) else _model_tables(result)
    if table not in tables:
        raise ModelError(f"unknown table {table!r}{suggest(table, tables)}")
    header, rows = tables[table]
    if not (found := list(rows)):
        raise ModelError(f"this result has no {table!r} table")
    write_csv(path, header, found)


def _model_tables(result: Result) -> Tables:
    convergence = ((runs, *astuple(loss)) for runs, loss in result.convergence)
    completion = ((name, *row) for name, each in result.missions.items() for row in _points(each.completion))
    return {
        "figures": (("mission", "phase", "component", "figure", *_ESTIMATE), _figures(result)),
        "over-time": (("time", "reliability", "low", "high"), _points(result.over_time)),
        "convergence": (("runs", "unreliability", *_ESTIMATE[1:]), convergence),
        "completion": (("mission", "time", "completed", "low", "high"), completion),
    }


def _net_tables(result: NetResult) -> Tables:
    def finite(numbers: Iterable[Any]) -> Row:
        """One run gives infinite bounds, which a spreadsheet would take for text or a formula."""
        return [each if math.isfinite(each) else None for each in numbers]

    figures = (
        (
            each.group,
            name,
            definition,
            *finite(astuple(found) if found else [math.nan] * 4),
            exact and exact.value,
        )
        for each in figure_tables(result)
        for name, found, exact, definition in each.rows
    )
    points = ((name, *finite(row)) for name, curve in result.curves.items() for row in _points(curve))
    return {
        "figures": (("group", "name", "definition", *_ESTIMATE, "exact"), figures),
        "over-time": (("measure", "time", "value", "low", "high"), points),
    }


def _points(curve: Curve | None) -> Iterable[Row]:
    return () if curve is None else zip(curve.times, curve.values, curve.low, curve.high, strict=True)


def _figures(result: Result) -> Iterator[Row]:
    def row(figure: str, value: Estimate | float, mission: str = "", phase: str = "", part: str = "") -> Row:
        numbers = astuple(value) if isinstance(value, Estimate) else (value, None, None, None)
        return (mission, phase, part, figure, *numbers)

    yield row("reliability", result.reliability)
    yield row("unreliability", result.unreliability)
    for name, mission in result.missions.items():
        yield row("reliability", mission.reliability, name)
        yield row("unreliability", mission.unreliability, name)
        for cause, share in mission.failures.items():
            yield row(f"lost by {cause}", share, name)
        for step, phase in mission.phases.items():
            yield row("reliability", phase.reliability, name, step)
            yield row("lost here", phase.failure, name, step)
        for part, share in mission.down_at_loss.items():
            yield row("down at loss", share, name, part=part)
    for part, means in result.components.items():
        for figure, mean in asdict(means).items():
            yield row(figure.replace("_", " "), mean, part=part)
