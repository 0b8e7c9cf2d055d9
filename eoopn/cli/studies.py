"""What the commands for studies share: their options, and how they hand over a study."""

from __future__ import annotations

import logging
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import click

from eoopn.cli import options, output

if TYPE_CHECKING:
    from eoopn.analysis.studies.study import Study
    from eoopn.cli.source import Source
    from eoopn.model import Model
    from eoopn.petri import Net
    from eoopn.results import Estimate

S = TypeVar("S", bound="Study")
METHODS = ("auto", "exact", "simulation", *options.SOLVERS)
_OPTIONS = (
    click.option(
        "--method",
        type=click.Choice(METHODS),
        default="auto",
        help="auto uses a solver if one applies, and otherwise simulates. [auto]",
    ),
    options.rare,
    options.runs,
    options.seed,
    options.workers,
    options.as_json,
    options.csv,
    options.plot,
)
measures = click.option(
    "--measure",
    "measures",
    multiple=True,
    metavar="NAME",
    callback=lambda ctx, option, names: list(names) or None,
    help="Only this measure: one of a net's, tokens:PLACE, firings:TRANSITION, or a model's unreliability. "
    "May be repeated.",
)


class Loaded(NamedTuple):
    """A model or net, the time to study a net up to, and what reading it gave to note."""

    subject: Model | Net
    until: float | str
    notes: list[str]

    def noted(self, study: S) -> S:
        """The study, with these notes before its own."""
        study.notes[:] = dict.fromkeys([*self.notes, *study.notes])
        return study


def load(source: Source) -> Loaded:
    """A net's --time stays text, since it may name a parameter that the study varies."""
    if not source.is_net:
        return Loaded(source.model(), math.inf, [])
    net, notes = source.net_with_notes()
    until = source.until(net.build())
    return Loaded(net, source.time or until, notes)


def reported(show: Callable[[Any], None]) -> Callable[[Callable[..., Study]], Any]:
    """Adds the options of all studies to a command that returns one. `show` prints its tables."""

    def decorate(conduct: Callable[..., Study]) -> Any:
        @wraps(conduct)
        def command(*args: Any, as_json: bool, csv: str | None, plot: str | None, **settings: Any) -> None:
            with _status():
                study = conduct(*args, **settings)
            _write_files(study, csv, plot)
            _print(study, show, as_json)

        for option in reversed(_OPTIONS):
            command = option(command)
        return command

    return decorate


@contextmanager
def _status() -> Iterator[None]:
    """On a terminal, show how far the study has come."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    from rich.console import Console

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            status.update(record.getMessage())

    logger, handler = logging.getLogger("eoopn.studies"), Handler()
    logger.setLevel(logging.INFO)
    with Console(stderr=True).status("Working") as status:
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)


def _write_files(study: Study, csv: str | None, plot: str | None) -> None:
    if csv:
        from eoopn.render.tables import write_csv

        write_csv(csv, *study.table())
    if plot:
        from eoopn.render.study_plots import plot_study

        plot_study(study, plot)


def _print(study: Study, show: Callable[[Any], None], as_json: bool) -> None:

    if as_json:
        output.print_json(study.to_dict())
        return
    if study.name:
        click.secho(study.name, bold=True)
    how = f"{study.runs:,} runs of each variant, 95 % intervals" if study.runs else f"Method {study.method}"
    seed = "" if study.seed is None else f"seed {study.seed}"
    click.echo(", ".join(filter(None, (how, seed, getattr(study, "span", "")))))
    show(study)
    output.print_notes(study.notes)


def title(scope: str | None) -> str:
    """What a table calls a mission, or the system for None."""
    return "System" if scope is None else f"Mission {scope}"


def measured(estimate: Estimate | None) -> str:
    """A measure in a table."""
    return "none" if estimate is None else shown(estimate, 6)


def shown(estimate: Estimate | None, digits: int = 4) -> str:
    """An estimate in a table. A solver's bounds are left out unless they reach so many digits."""
    from eoopn.results.estimate import estimate_text, precision

    if estimate is None:
        return "-"
    # A solver's rounding error puts bounds round a difference of 0, and round a ratio that divides by 0.
    width = estimate.high - estimate.low
    if not estimate.stderr and (estimate.low > 1e12 or (not estimate.value and width < 1e-9)):
        return number(estimate.value, digits)
    return estimate_text(estimate, precision(estimate.value, digits))


def number(value: float, digits: int = 4) -> str:
    """So many significant digits, and more near 1."""
    from eoopn.results.estimate import precision

    return f"{value:.{precision(value, digits)}g}"
