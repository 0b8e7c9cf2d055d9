"""Saving a simulation's sums as it goes, so that a killed one can go on to the same answer."""

from __future__ import annotations

import hashlib
import json
import time
from pathlib import Path
from typing import Any

import numpy as np

from eoopn.engine.reference import Batch
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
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


class Checkpoint:
    """A checkpoint file, read if it exists. `seed`, `batch` and `history` are what it holds."""

    def __init__(self, path: PathLike, model: str, seed: int | None) -> None:
        self.path, self.model, self.seed = path, model, seed
        self.batch: Batch | None = None
        self.history: History = []
        self._saved = 0.0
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
                self.history = [(runs, Estimate(*each)) for runs, each in data["history"]]
        except (OSError, ValueError, KeyError, TypeError):
            raise self.error("it is not an eoopn checkpoint, and was left as it is") from None
        if version != FORMAT:
            raise self.error(f"checkpoint format {version} is not {FORMAT}, which this eoopn reads")
        if model != self.model:
            raise self.error("the checkpoint is of another model, or of other settings; choose another file")
        if self.seed not in (None, seed):
            raise self.error(f"the checkpoint was made with seed {seed}, not {self.seed}")
        self.seed = seed

    def error(self, cause: str) -> ModelError:
        """An error that names the file."""
        return ModelError(cause, file=str(self.path))

    def save(self, seed: int, batch: Batch, history: History, *, now: bool = False) -> None:
        """Write the file, unless that was done a moment ago."""
        if now or time.monotonic() - self._saved >= SAVE_EVERY:
            data = {"eoopn_checkpoint": FORMAT, "model": self.model, "seed": seed, "runs": batch.runs}
            data |= {"steps": batch.steps, "heaviest": batch.heaviest, "sums": batch.sums.tolist()}
            data["history"] = [(runs, (e.value, e.stderr, e.low, e.high)) for runs, e in history]
            write_atomically(self.path, json.dumps(data))
            self._saved = time.monotonic()
