"""The ready-made models in nets/."""

from __future__ import annotations

from pathlib import Path

from eoopn.calls import checked
from eoopn.errors import ModelError, suggest
from eoopn.files import shipped
from eoopn.formats.model_file import read_model
from eoopn.model import Model


def _files() -> dict[str, Path]:
    paths = (path for path in shipped("nets").iterdir() if path.suffix in (".yaml", ".py"))
    return dict(sorted((path.stem, path) for path in paths))


def examples() -> dict[str, str]:
    """List the ready-made models and programs.

    Returns:
        For each example's name, a line on what it teaches.

    Example:
        >>> import eoopn
        >>> "two-missions" in eoopn.examples()
        True
    """
    return {name: path.read_text("utf-8").partition("\n")[0].strip('#" ') for name, path in _files().items()}


def example_path(name: str) -> Path:
    """Where an example's file is."""
    files = _files()
    if (stem := name.removesuffix(".yaml").removesuffix(".py")) not in files:
        raise ModelError(f"unknown example {name!r}{suggest(name, files)}")
    return files[stem]


def example_tables(name: str) -> list[Path]:
    """The spreadsheets that an example reads. Their names begin with its own."""
    path = example_path(name)
    return sorted(path.parent.glob(f"{path.stem}-*.csv"))


@checked
def example(name: str) -> Model:
    """Load one of the ready-made models.

    Args:
        name: One of the names that `examples` gives.

    Returns:
        The checked model.

    Raises:
        ModelError: There is no such example, or it is a Python program and no model.

    Example:
        >>> import eoopn
        >>> len(eoopn.example("two-missions").missions)
        2
    """
    if (path := example_path(name)).suffix == ".py":
        raise ModelError(f"{name!r} is a Python program; copy it with: eoopn example {name} -o {path.name}")
    return read_model(path)
