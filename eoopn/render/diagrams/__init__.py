"""Diagrams of nets, of a phase's logic and of the missions' timeline."""

from __future__ import annotations

from eoopn.errors import ModelError, suggest
from eoopn.files import PathLike
from eoopn.model import Model
from eoopn.petri import Net
from eoopn.petri.wiring import BuiltNet
from eoopn.render.diagrams import notation
from eoopn.render.diagrams.nets import opened, whole
from eoopn.render.diagrams.output import Diagram, format_of
from eoopn.render.diagrams.overview import overview
from eoopn.render.diagrams.survey import survey
from eoopn.templates import assemble

__all__ = ["VIEWS", "Diagram", "draw", "net_svg"]

VIEWS = ("overview", "net", "blocks", "tree", "logic", "timeline")


def draw(
    subject: Model | Net | BuiltNet,
    path: PathLike | None = None,
    *,
    view: str = "overview",
    subnet: str | None = None,
    phase: str | None = None,
    legend: bool = True,
) -> Diagram:
    """A picture of a model or net, saved to `path` (.svg, .png, .pdf or .dot) if that is given."""
    net = (assemble(subject) if isinstance(subject, Model) else subject).build()
    scope = "" if subnet is None else survey(net).find(subnet)
    diagram = _net(net, scope, deep=view == "net", legend=legend)
    if path is not None:
        diagram.save(path)
    return diagram


def net_svg(net: BuiltNet, subnet: str | None = None, *, legend: bool = True) -> str:
    """The overview, or the subnet at a path, for a page to animate.

    Groups carry numbers: `data-place`, `data-transition`, `data-arc-of` (a transition), `data-subnet` (in the
    order of `net.subnets`) and `data-count` (a place's token count, hidden while it is 0). A copy of a broadcast
    place lists in `data-ids` the token ids that its arcs are about.
    """
    return _net(net, "" if subnet is None else survey(net).find(subnet), legend=legend, live=True).svg


def _net(built: BuiltNet, scope: str, *, legend: bool, deep: bool = False, live: bool = False) -> Diagram:
    net, used = survey(built), set[str]()
    if deep:
        body = whole(net, scope, used)
    elif scope or not built.subnets:
        body = opened(net, scope, used, live=live)
    else:
        body = overview(net, used, live=live)
    title = scope or net.title
    return Diagram(notation.page(body, title, "", notation.net_legend(used) if legend else []), title)
