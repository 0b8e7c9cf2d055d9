"""Tables and results as plain text. Nothing is wrapped or cut, and users' text is never read as markup."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len

from eoopn.results import CAUSES, Estimate, Result


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """The lines of aligned columns, the header first."""
    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(cell_len(line[at]) for line in lines) for at in range(len(header))]
    padded = (
        [text + " " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)]
        for line in lines
    )
    return ["  ".join(line).rstrip() for line in padded]


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def notes_text(notes: Sequence[str]) -> str:
    """What the reader must know to trust the figures."""
    return "\n".join(f"Note: {note}" for note in notes)


def result_text(result: Result) -> str:
    """The answer, then missions, phases and causes."""
    parts = (
        _heading(result),
        _answer(result),
        _missions(result),
        _causes(result),
        [notes_text(result.notes)],
    )
    return "\n\n".join(filter(None, map("\n".join, parts)))


def _heading(result: Result) -> Iterator[str]:
    if result.name:
        yield result.name
    how = f"Method {result.method}"
    if result.runs is not None:
        how = f"{result.runs:,} runs, seed {result.seed}, {result.engine} engine"
    yield f"{'PARTIAL: ' if result.partial else ''}{how}, allocation {result.allocation}"


def _answer(result: Result) -> Iterator[str]:
    yield f"Reliability    {_shown(result.reliability, result)}"
    yield f"Unreliability  {_shown(result.unreliability, result)}"
    if exact := result.details.get("exact"):
        values = " and ".join(f"{exact[side]['value']:.9g}" for side in ("reliability", "unreliability"))
        apart = f"{exact['standard_errors_apart']:.1f} standard errors away"
        yield f"Exact          {values}, by {exact['method']}; {apart}"


def _missions(result: Result) -> list[str]:
    rows: list[list[object]] = []
    for name, mission in result.missions.items():
        rows.append([name, _shown(mission.reliability, result), mission.unreliability.value])
        for step, phase in mission.phases.items():
            rows.append([f"  {step}", _shown(phase.reliability, result), phase.failure.value])
    interval = "error bounds" if result.runs is None else "95 % interval"
    return table(["Mission and phase", f"Reliability [{interval}]", "Lost here"], rows)


def _causes(result: Result) -> list[str]:
    causes = [cause for cause in CAUSES if any(each.failures[cause] for each in result.missions.values())]
    rows = (
        [name, *(mission.failures[cause] for cause in causes), _culprits(mission.down_at_loss)]
        for name, mission in result.missions.items()
    )
    return (
        table(["Lost by", *causes, "Most often down at the loss" if result.runs else ""], rows)
        if causes
        else []
    )


def _shown(estimate: Estimate, result: Result) -> str:
    """A solver's bounds are left out where they do not reach the printed digits."""
    tight = result.runs is None and estimate.high - estimate.low <= 1e-9 * estimate.value
    return f"{estimate.value:.9g}" if tight else str(estimate)


def _culprits(shares: dict[str, float]) -> str:
    ranked = sorted(shares.items(), key=lambda item: -item[1])[:4]
    return ", ".join(f"{name} {share * 100:.0f} %" for name, share in ranked if share >= 0.005)
