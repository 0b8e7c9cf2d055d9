"""The net that `run`, `solve` and `report` measure."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from eoopn.cli.source import Source

if TYPE_CHECKING:
    from eoopn.results.nets import NetResult


class MeasuredNet:
    """The net in FILE, the time that it is measured for, and the notes on the file."""

    def __init__(self, source: Source) -> None:
        self.net, self.notes = source.net_with_notes()
        self.until = math.inf if source.time is None else source.time

    def answer(self, method: Callable[..., NetResult], **settings: Any) -> NetResult:
        """What `measure` or `solve_net` gives, with the notes."""
        result = method(self.net, until=self.until, **settings)
        result.notes[:0] = self.notes
        return result
