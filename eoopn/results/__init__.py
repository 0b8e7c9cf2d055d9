"""What a simulation or a solver answers: plain, immutable values that print, and turn into JSON and back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from eoopn.calls import checked
from eoopn.display import Displayed
from eoopn.errors import ModelError
from eoopn.results.estimate import Estimate, estimate_text
from eoopn.results.parts import CAUSES, ComponentResult, Curve, MissionResult, PhaseResult
from eoopn.results.saving import SavedAsJson
from eoopn.text import notes_text, table
from eoopn.version import __version__

FORMAT = 1
CURVE_STEPS = 100
"""Curves have this many equal steps, and so one point more."""
_CLASSES: dict[str, Any] = dict.fromkeys(("reliability", "unreliability", "failure"), Estimate)
_CLASSES |= dict.fromkeys(("over_time", "completion"), Curve)


@dataclass(frozen=True, repr=False)
class Result(SavedAsJson, Displayed):
    """The reliability of a model, from `simulate` or `solve`. It prints as the commands print it.

    Attributes:
        method: "simulation", or the name of a solver.
        reliability: The mean share of the missions that succeed, each weighted by its importance.
        unreliability: One minus that, with all its digits where it is tiny.
        missions: The figures of each mission and its phases, by name.
        name: The model's name.
        time_unit: The unit of all times.
        allocation: The rule by which missions got their components.
        parameters: The values of the model's parameters.
        over_time: The reliability when only the occurrences lost by each time count as lost.
        components: The means of each component, by name. Only a simulation gives them.
        runs: The number of runs; None from a solver.
        seed: The seed that repeats the runs; None from a solver.
        engine: "compiled" or "reference"; None from a solver.
        partial: Whether the simulation was interrupted before it had made all its runs.
        convergence: Growing numbers of runs, each with the unreliability after so many.
        details: What is particular to the method, as plain JSON values.
        notes: What the reader must know to trust the figures.
        version: The release of eoopn that gave the result.

    Example:
        >>> import eoopn
        >>> result = eoopn.solve(eoopn.example("bridge"))
        >>> result.save("result.json")
        >>> Result.load("result.json").reliability == result.reliability
        True
    """

    method: str
    reliability: Estimate
    unreliability: Estimate
    missions: dict[str, MissionResult]
    name: str = ""
    time_unit: str = ""
    allocation: str = "on_demand"
    parameters: dict[str, float] = field(default_factory=dict)
    over_time: Curve | None = None
    components: dict[str, ComponentResult] = field(default_factory=dict)
    runs: int | None = None
    seed: int | None = None
    engine: str | None = None
    partial: bool = False
    convergence: list[tuple[int, Estimate]] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    version: str = __version__

    def __repr__(self) -> str:
        return f"<Result by {self.method}: reliability {self.reliability}>"

    def __str__(self) -> str:
        parts = (_heading(self), _answer(self), _missions(self), _causes(self), [notes_text(self.notes)])
        return "\n\n".join(filter(None, map("\n".join, parts)))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints.

        Returns:
            The fields as plain dictionaries and lists, with the version of their `format`.
        """
        return {"format": FORMAT, **asdict(self)}

    @classmethod
    @checked
    def from_dict(cls, data: Mapping[str, Any]) -> Result:
        """Make a result from plain data.

        Args:
            data: What `to_dict` gives, or the parsed JSON that `save` or `--json` wrote.

        Returns:
            The result that it describes.

        Raises:
            ModelError: It describes no result in a format that this release knows.
        """
        values = dict(data)
        if (found := values.pop("format", None)) != FORMAT:
            raise ModelError(f"result format {found!r} is not {FORMAT}, which this version of eoopn reads")
        try:
            values["missions"] = {name: _mission(each) for name, each in values["missions"].items()}
            values["components"] = {k: ComponentResult(**each) for k, each in values["components"].items()}
            values["convergence"] = [(runs, Estimate(**each)) for runs, each in values["convergence"]]
            return cls(**_revived(values))
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise ModelError(f"not an eoopn result: {error!r}") from None


def _mission(data: Mapping[str, Any]) -> MissionResult:
    phases = {name: PhaseResult(**_revived(each)) for name, each in data["phases"].items()}
    return MissionResult(**{**_revived(data), "phases": phases})


def _revived(data: Mapping[str, Any]) -> dict[str, Any]:
    """The same fields, with estimates and curves as their classes."""
    return {
        k: _CLASSES[k](**each) if k in _CLASSES and each is not None else each for k, each in data.items()
    }


def _heading(result: Result) -> Iterator[str]:
    if result.name:
        yield result.name
    how = f"Method {result.method}"
    if result.runs is not None:
        how = f"{result.runs:,} runs, seed {result.seed}, {result.engine} engine"
    yield f"{'PARTIAL: ' if result.partial else ''}{how}, allocation {result.allocation}"


def _answer(result: Result) -> Iterator[str]:
    yield f"Reliability    {estimate_text(result.reliability, 9)}"
    yield f"Unreliability  {estimate_text(result.unreliability, 9)}"
    if exact := result.details.get("exact"):
        values = " and ".join(f"{exact[side]['value']:.9g}" for side in ("reliability", "unreliability"))
        apart = f"{exact['standard_errors_apart']:.1f} standard errors away"
        yield f"Exact          {values}, by {exact['method']}; {apart}"


def _missions(result: Result) -> list[str]:
    rows: list[list[object]] = []
    for name, mission in result.missions.items():
        rows.append([name, estimate_text(mission.reliability, 9), mission.unreliability.value])
        for step, phase in mission.phases.items():
            rows.append([f"  {step}", estimate_text(phase.reliability, 9), phase.failure.value])
    interval = "error bounds" if result.runs is None else "95 % interval"
    return table(["Mission and phase", f"Reliability [{interval}]", "Lost here"], rows)


def _causes(result: Result) -> list[str]:
    causes = [cause for cause in CAUSES if any(each.failures[cause] for each in result.missions.values())]
    header = ["Lost by", *causes, "Most often down at the loss" if result.runs else ""]
    rows = (
        [name, *(mission.failures[cause] for cause in causes), _most_often(mission.down_at_loss)]
        for name, mission in result.missions.items()
    )
    return table(header, rows) if causes else []


def _most_often(shares: dict[str, float]) -> str:
    ranked = sorted(shares.items(), key=lambda item: -item[1])[:4]
    return ", ".join(f"{name} {share * 100:.0f} %" for name, share in ranked if share >= 0.005)
