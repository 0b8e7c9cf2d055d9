"""Saving a simulation's sums as it goes, so that a killed one can go on to the same answer."""

from __future__ import annotations

import hashlib
import json
import time
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eoopn.engine.plan import Course
from eoopn.engine.reference import Batch
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.model import Model
from eoopn.results import Estimate

FORMAT = 1
SAVE_EVERY = 2.0
History = list[tuple[int, Estimate]]


def fingerprint(*parts: Any) -> str:
    """A digest of arrays, mappings of them, and values whose `repr` says all about them."""
    digest = hashlib.sha256()
    for part in parts:
        for each in (
            [each for pair in sorted(part.items()) for each in pair] if isinstance(part, dict) else [part]
        ):
            digest.update(each.tobytes() if isinstance(each, np.ndarray) else ascii(each).encode())
    return digest.hexdigest()


def model_forms(model: Model) -> list[str]:
    """The model as a checkpoint knows it, and then as an older checkpoint may.

    A number that a fault tree calculates from deviates is a parameter named EVENT.KEY, and was once written
    in its law.
    """
    with warnings.catch_warnings(action="ignore"):  # they are about files, which lose the calculations
        data = {key: value for key, value in model.to_dict().items() if key != "valid_at"}
    for component in data.get("components", {}).values():  # a table's column, which changes no figure
        (component or {}).pop("description", None)
    forms, parameters = [ascii(data)], data.get("parameters", {})
    for name, component in data.get("components", {}).items() if model.system.uncertain else ():
        if isinstance(law := (component or {}).get("failure"), dict):
            for key, value in law.items():
                if value == f"{name}.{key}" and isinstance(parameters.get(value), float):
                    law[key] = parameters.pop(value)
    return [*forms, ascii({key: value for key, value in data.items() if value or key != "parameters"})]


class Checkpoint:
    """A checkpoint file, read if it exists. `seed`, `batch` and `history` are what it holds.

    It must be of one of the fingerprints in `models`, and is saved under the first.
    """

    def __init__(self, path: PathLike, models: Sequence[str], seed: int | None) -> None:
        self.path, self.models, self.seed = path, models, seed
        self.batch: Batch | None = None
        self.history: History = []
        self._saved = 0.0
        self._course: str | None = None
        if Path(path).exists():
            self._read()

    def _read(self) -> None:
        try:
            data = json.loads(Path(self.path).read_bytes())
            version, model, seed = data["eoopn_checkpoint"], data["model"], int(data["seed"])
            if version == FORMAT:
                self.batch = Batch(
                    int(data["runs"]), np.array(data["sums"], float), data["steps"], data["heaviest"]
                )
                self._course = data.get("course")
                self.history = [(runs, Estimate(*each)) for runs, each in data["history"]]
        except (OSError, ValueError, KeyError, TypeError):
            raise self.error("it is not an eoopn checkpoint, and was left as it is") from None
        if version != FORMAT:
            raise self.error(f"checkpoint format {version} is not {FORMAT}, which this eoopn reads")
        if model not in self.models:
            raise self.error("the checkpoint is of another model, or of other settings; choose another file")
        if self.seed not in (None, seed):
            raise self.error(f"the checkpoint was made with seed {seed}, not {self.seed}")
        self.seed = seed

    def check_course(self, course: Course) -> None:
        """Runs of a net can be added up only if their pilot runs chose the same lengths for them."""
        if self.batch and self._course != repr(course):
            raise self.error("the checkpoint's runs are of another length; choose another file")
        self._course = repr(course)

    def error(self, cause: str) -> ModelError:
        """An error that names the file."""
        return ModelError(cause, file=str(self.path))

    def save(self, seed: int, batch: Batch, history: History, *, now: bool = False) -> None:
        """Write the file, unless that was done a moment ago."""
        if now or time.monotonic() - self._saved >= SAVE_EVERY:
            data = {"eoopn_checkpoint": FORMAT, "model": self.models[0], "seed": seed, "runs": batch.runs}
            data |= {"steps": batch.steps, "heaviest": batch.heaviest, "sums": batch.sums.tolist()}
            data["history"] = [(runs, (e.value, e.stderr, e.low, e.high)) for runs, e in history]
            data |= {"course": self._course} if self._course else {}
            write_atomically(self.path, json.dumps(data))
            self._saved = time.monotonic()
