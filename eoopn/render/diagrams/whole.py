"""The whole net, or one subnet with all that is inside it."""

from __future__ import annotations

from eoopn.errors import Unsupported
from eoopn.render.diagrams.nets import Opened
from eoopn.render.diagrams.sheet import Sheet, alone, caption, tiled
from eoopn.render.diagrams.survey import Survey
from eoopn.render.diagrams.text import wrapped

MAX_TRANSITIONS = 6000
_JOINED = 60
"""Up to so many transitions are laid out in one piece."""


def whole(net: Survey, scope: str, used: set[str]) -> Sheet:
    """A small net is drawn joined up. A larger one has a panel for each subnet, joined by their ports."""
    paths = list(net.below(scope))
    size = sum(len(net.nodes[path]) for path in paths)
    if size > MAX_TRANSITIONS:
        raise Unsupported(
            f"{scope or net.title!r} has {size:,} transitions in all, and more than {MAX_TRANSITIONS:,} cannot be "
            "read on one sheet; draw the overview, and open subnets one by one"
        )
    if size <= _JOINED or len(paths) == 1:
        return Opened(net, scope, used, deep=True).sheet()
    return tiled([_panel(net, path, used) for path in paths if net.nodes[path] or net.owned[path]], 20)


def _panel(net: Survey, path: str, used: set[str]) -> Sheet:
    opened = Opened(net, path, used)
    body = opened.sheet()
    if not path:
        return body
    heading = caption(wrapped(path, 40, size=13, bold=True))
    frame = opened.subnet_shape(path, max(body.width, heading.width) + 24, body.height + heading.height + 32)
    sheet = alone(frame)
    sheet.paste(heading, 12 + 10j)
    sheet.paste(body, 12 + 1j * (heading.height + 20))
    return sheet
