"""The ready-made models and nets in nets/."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from eoopn.calls import checked
from eoopn.errors import ModelError, suggest
from eoopn.files import shipped
from eoopn.formats.model_file import read_model


def _files() -> dict[str, Path]:
    paths = (path for path in shipped("nets").iterdir() if path.suffix in (".yaml", ".py"))
    files = dict(sorted((path.stem.removesuffix(".net"), path) for path in paths))
    parts = {part for name, path in files.items() for part in _parts(name, path)}
    return {name: path for name, path in files.items() if path not in parts}


def _parts(name: str, path: Path) -> list[Path]:
    return sorted(path.parent.glob(f"{name}-*.net.yaml" if _is_net(path) else f"{name}-*.csv"))


def _is_net(path: Path) -> bool:
    return path.name.endswith(".net.yaml")


def examples() -> dict[str, str]:
    """List the ready-made models, nets and programs.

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
    if (stem := name.removesuffix(".yaml").removesuffix(".net").removesuffix(".py")) not in files:
        raise ModelError(f"unknown example {name!r}{suggest(name, files)}")
    return files[stem]


def example_parts(name: str) -> list[Path]:
    """The spreadsheets or templates that an example reads. Their names begin with its own."""
    path = example_path(name)
    return _parts(path.stem.removesuffix(".net"), path)


@checked
def example(name: str) -> Any:
    """Load one of the ready-made models or nets.

    Args:
        name: One of the names that `examples` gives.

    Returns:
        The checked `Model` or, if the example is a net file, the `Net`.

    Raises:
        ModelError: There is no such example, or it is a Python program and no model.

    Example:
        >>> import eoopn
        >>> len(eoopn.example("two-missions").missions)
        2
        >>> list(eoopn.example("repairmen").transitions)
        ['fail', 'mend']
    """
    if (path := example_path(name)).suffix == ".py":
        raise ModelError(f"{name!r} is a Python program; copy it with: eoopn example {name} -o {path.name}")
    if _is_net(path):
        from eoopn.formats.nets import load_net

        return load_net(path)
    return read_model(path)
