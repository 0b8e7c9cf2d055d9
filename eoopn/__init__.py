"""Reliability of phased, overlapping missions, from extended object-oriented Petri nets.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that commands start quickly.
"""

import lazy_loader

from eoopn.display import Displayed as _Displayed

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _mimebundle(subject: object) -> dict[str, str]:
    from eoopn.render.notebook import mimebundle

    return mimebundle(subject)


# Python runs this file before any module of the package, so this holds however a class was imported.
_Displayed._display = _mimebundle
