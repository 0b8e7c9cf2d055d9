"""What the results of all studies share."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Container, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from eoopn.calls import checked
from eoopn.display import Displayed
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.model.advice import cautions
from eoopn.results import FORMAT, Estimate
from eoopn.text import notes_text, table
from eoopn.version import __version__

if TYPE_CHECKING:
    from eoopn.analysis.studies.answers import Evaluator, Scope
    from eoopn.model import Model
    from eoopn.model.parts import Number

T = TypeVar("T")
Table = tuple[list[str], list[list[Any]]]


@dataclass(frozen=True, kw_only=True)
class Study(Displayed, ABC):
    """What the results of all studies share.

    Attributes:
        name: The model's.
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


def with_values(model: Model, values: Mapping[str, Number]) -> Model:
    """`model.set`, with errors that say which values were at fault."""
    try:
        return model.set(values)
    except ModelError as error:
        if not error.path:
            raise
        shown = (f"{name} = {v:g}" if isinstance(v, float) else f"{name} = {v}" for name, v in values.items())
        raise ModelError(f"{error.cause} (with {', '.join(shown)})", path=error.path) from None


def accepts(model: Model, parameter: str, value: float) -> bool:
    """Whether the model is valid with that value."""
    try:
        model.set({parameter: value})
    except ModelError:
        return False
    return True


def must_be_whole(model: Model, parameter: str, value: float) -> bool:
    """Whether a parameter counts something, such as spares, judged next to a value that is valid."""
    return float(value).is_integer() and not any(accepts(model, parameter, value + d) for d in (1e-3, -1e-3))


def heading(
    model: Model, answer: Evaluator, notes: Iterable[str], varied: Container[str] = ()
) -> dict[str, Any]:
    """The fields of `Study`, once all its models have been answered."""
    return {
        "name": model.system.name,
        "method": ", ".join(answer.methods),
        "runs": answer.runs,
        "seed": answer.seed,
        "notes": list(dict.fromkeys([*answer.notes.values(), *notes, *cautions(model.system, varied)])),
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
