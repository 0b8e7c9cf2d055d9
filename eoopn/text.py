"""Tables and notes as plain text. Nothing is wrapped or cut, and users' text is never read as markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    """The lines of aligned columns, the header first."""
    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(cell_len(line[at]) for line in lines) for at in range(len(header))]
    return ["  ".join(map(set_cell_size, line, widths)).rstrip() for line in lines]


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def notes_text(notes: Sequence[str]) -> str:
    """What the reader must know to trust the figures."""
    return "\n".join(f"Note: {note}" for note in notes)
