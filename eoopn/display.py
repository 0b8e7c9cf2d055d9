"""Objects that show themselves in a notebook, without knowing how they are drawn.

`import eoopn` loads this module, so it imports nothing.
"""


class Displayed:
    """Shows itself inline in a notebook."""

    def _display(self) -> dict[str, str]:
        """Its picture or page, by media type. `eoopn/__init__.py` puts the renderer here."""
        return {"text/plain": repr(self)}

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return self._display()
