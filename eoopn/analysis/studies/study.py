"""What the results of all studies share."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TypedDict, TypeVar

from eoopn.calls import checked
from eoopn.display import Displayed
from eoopn.files import PathLike, write_atomically
from eoopn.results import FORMAT, Estimate
from eoopn.text import notes_text, table
from eoopn.version import __version__

if TYPE_CHECKING:
    from eoopn.analysis.studies.answers import Evaluator
    from eoopn.analysis.studies.subjects import Scope, Subject

T = TypeVar("T")
Table = tuple[list[str], list[list[Any]]]


@dataclass(frozen=True, kw_only=True)
class Study(Displayed, ABC):
    """What the results of all studies share.

    Attributes:
        name: The model's or net's.
        method: "simulation", or the solvers that were used.
        runs: Of each simulated variant; None for a solver.
        seed: Of the simulations or draws; None if there were none.
        notes: What the reader must know to trust the figures.
    """

    kind: ClassVar[str]
    name: str
    method: str
    runs: int | None
    seed: int | None
    notes: list[str]

    @abstractmethod
    def table(self) -> Table:
        """The header and the rows that `--csv` writes."""

    def __str__(self) -> str:
        return "\n".join([*table(*self.table()), notes_text(self.notes)]).rstrip()

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints. JSON has no infinite number, so that is the string "Infinity"."""
        return {"format": FORMAT, "study": self.kind, **_strict(asdict(self)), "version": __version__}

    @checked
    def save(self, path: PathLike) -> None:
        """Write the study as JSON."""
        write_atomically(path, json.dumps(self.to_dict(), indent=1, allow_nan=False) + "\n")


@dataclass(frozen=True, kw_only=True)
class MeasureStudy(Study):
    """What the studies of nets, and of measures that are chosen by name, also share.

    Attributes:
        definitions: What each of a net's measures is, such as "mean: up".
        time: How long a net's runs last; None if no time was given, or it is not the same in all variants.
        steady_state: Whether a net's means and firings are those of the long run.
        span: Those two in words; nothing for a model.
        time_unit: Of the model or net.
        units: Of those parameters of a net that are times or rates. They label plots and printed tables,
            and are not in JSON.
    """

    definitions: dict[str, str]
    time: float | None
    steady_state: bool
    span: str
    time_unit: str
    units: dict[str, str] = field(default_factory=dict)

    def label(self, parameter: str) -> str:
        """A parameter's name, with its unit if it has one."""
        return f"{parameter} ({self.units[parameter]})" if parameter in self.units else parameter

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {key: each for key, each in super().to_dict().items() if key != "units"}


class StudyOptions(TypedDict, total=False):
    """The keywords of every study, for type checkers."""

    method: str
    runs: int | None
    seed: int | None
    workers: int | None
    rare: bool


def heading(
    subject: Subject, answer: Evaluator, notes: Iterable[str] = (), varied: Container[str] = ()
) -> dict[str, Any]:
    """The fields of `Study` or `MeasureStudy`, once all the variants have been answered."""
    notes = [*answer.notes.values(), *answer.record.notes(), *notes, *subject.cautions(varied)]
    return {
        "name": subject.name,
        "method": ", ".join(answer.methods),
        "runs": answer.runs,
        "seed": answer.seed,
        "notes": list(dict.fromkeys(notes)),
        **(answer.record.fields(subject) if subject.by_measure else {}),
    }


def by_scope(system: T, missions: Mapping[str, T]) -> dict[Scope, T]:
    """The system's figures under None, then the missions'."""
    return dict([(None, system), *missions.items()])


def columns(*names: str) -> list[str]:
    """The header over the `cells` of some estimates."""
    return [name + suffix for name in names for suffix in ("", "_low", "_high")]


def cells(*estimates: Estimate | None) -> list[float | None]:
    """Each value with its interval, or blanks where there is none."""
    return [x for e in estimates for x in ((None,) * 3 if e is None else (e.value, e.low, e.high))]


def _strict(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _strict(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_strict(each) for each in data]
    return json.dumps(data) if isinstance(data, float) and math.isinf(data) else data
