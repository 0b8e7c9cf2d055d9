"""Diagrams of nets, of a phase's logic and of the missions' timeline."""

from __future__ import annotations

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.files import PathLike
from eoopn.model import Model
from eoopn.petri import Net
from eoopn.petri.wiring import BuiltNet
from eoopn.render.diagrams.nets import opened, whole
from eoopn.render.diagrams.notation import Figure, net_legend
from eoopn.render.diagrams.output import Diagram, format_of
from eoopn.render.diagrams.overview import overview
from eoopn.render.diagrams.phases import phase_logic
from eoopn.render.diagrams.survey import spelled, survey
from eoopn.render.diagrams.timeline import timeline
from eoopn.templates import assemble

__all__ = ["Diagram", "draw", "net_svg"]

_NET_VIEWS, _PHASE_VIEWS = ("overview", "net"), ("blocks", "tree", "logic")
VIEWS = (*_NET_VIEWS, *_PHASE_VIEWS, "timeline")


@checked
def draw(
    subject: Model | Net | BuiltNet,
    path: PathLike | None = None,
    *,
    view: str | None = None,
    subnet: str | None = None,
    phase: str | None = None,
    until: float | None = None,
    legend: bool = True,
) -> Diagram:
    """A picture of a model or net. With a `path` (.svg, .png, .pdf or .dot), it is also saved.

    The `view` is "overview" (the default) or "net" (every subnet open), either of which may start from a
    `subnet`; "blocks" (the default with a `phase`), "tree" or "logic", of one phase or all; or "timeline",
    which may stop at the time `until`.
    """
    view = view or ("overview" if phase is None else "blocks")
    if view not in VIEWS:
        raise ModelError(f"unknown view {view!r}{suggest(view, VIEWS)}")
    chosen = (("subnet", subnet, _NET_VIEWS), ("phase", phase, _PHASE_VIEWS), ("until", until, ("timeline",)))
    for option, value, views in chosen:
        if value is not None and view not in views:
            raise ModelError(f"{option} goes with the view {' or '.join(views)}, and not with {view}")
    if until is not None and not until > 0:
        raise ModelError(f"until must be a time above 0, got {until}")
    if path is not None:
        format_of(path)
    if view in _NET_VIEWS:
        net = assemble(subject) if isinstance(subject, Model) else subject
        figure = _net(net.build(), subnet, deep=view == "net")
    elif not isinstance(subject, Model):
        raise Unsupported(f"the view {view!r} needs a model; a net has the views {', '.join(_NET_VIEWS)}")
    else:
        figure = timeline(subject, until) if view == "timeline" else phase_logic(subject, view, phase)
    diagram = Diagram(figure.page(legend=legend), figure.title)
    if path is not None:
        diagram.save(path)
    return diagram


def net_svg(net: BuiltNet, subnet: str | None = None, *, legend: bool = True) -> str:
    """The overview, or the subnet at a path, for a page to animate.

    Groups carry numbers: `data-place`, `data-transition`, `data-arc-of` (a transition), `data-subnet` (in
    the order of `net.subnets`) and `data-count` (a place's token count, hidden while it is 0). A copy of a
    broadcast place lists in `data-ids` the token ids that its arcs are about.
    """
    figure = _net(net, subnet, live=True)
    return Diagram(figure.page(legend=legend), figure.title).svg


def _net(built: BuiltNet, subnet: str | None, *, deep: bool = False, live: bool = False) -> Figure:
    net, used = survey(built), set[str]()
    scope = "" if subnet is None else net.find(subnet)
    if deep:
        body = whole(net, scope, used)
    elif scope or not built.subnets:
        body = opened(net, scope, used, live=live)
    else:
        body = overview(net, used, live=live)
    return Figure(body, spelled(scope) or net.title, net_legend(used))
