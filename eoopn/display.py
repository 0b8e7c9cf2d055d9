"""Display: the one door from plain objects up to `eoopn.render`, opened only when asked."""

from __future__ import annotations

from typing import Any


def result_text(result: Any) -> str:
    """A result as the commands print it."""
    from eoopn.render import text

    return text.result_text(result)


class Displayed:
    """Shows itself inline in a notebook."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from eoopn import render

        return render.mimebundle(self)
