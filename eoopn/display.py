"""Objects that show themselves in a notebook, without knowing how they are drawn."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """Shows itself inline in a notebook."""

    _display: ClassVar[Callable[[Any], dict[str, str]]]
    """Gives the object's picture or page, by media type. `eoopn/__init__.py` supplies it."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return Displayed._display(self)
