"""Results in JSON files."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically


class SavedAsJson(ABC):
    """Gives `save` and `load` to a result that turns into plain data and back."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result as plain data."""

    @classmethod
    @abstractmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The result that `to_dict` gave this data for."""

    @checked
    def save(self, path: PathLike) -> None:
        """Write the result as JSON.

        Args:
            path: The file to write.

        Raises:
            ModelError: The file cannot be written.
        """
        write_atomically(path, json.dumps(self.to_dict(), indent=1) + "\n")

    @classmethod
    @checked
    def load(cls, path: PathLike) -> Self:
        """Read a result from a file.

        Args:
            path: A file that `save` or `--json` wrote.

        Returns:
            The result that it holds.

        Raises:
            ModelError: The file cannot be read, or holds no such result in a format that this release knows.
        """
        try:
            return cls.from_dict(json.loads(Path(path).read_bytes()))
        except (OSError, ValueError, TypeError, RecursionError) as error:
            raise ModelError(f"cannot read a result: {error}", file=str(path)) from None
