"""Diagrams of nets, of a phase's logic and of the missions' timeline."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import NoReturn

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.files import PathLike
from eoopn.model import Model
from eoopn.petri import Net
from eoopn.petri.built import BuiltNet
from eoopn.render.diagrams.canvas import Canvas
from eoopn.render.diagrams.net_index import NetIndex, indexed, spelled
from eoopn.render.diagrams.nets import opened, whole
from eoopn.render.diagrams.notation import Picture, net_legend
from eoopn.render.diagrams.output import Diagram, format_of
from eoopn.render.diagrams.overview import overview
from eoopn.render.diagrams.phases import phase_logic
from eoopn.render.diagrams.scene import NetView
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
    """Draw a model or a net.

    Args:
        subject: The model or net. A net has only the views "overview" and "net".
        path: A file to save the picture in: .svg, .png, .pdf or .dot.
        view: "overview" (subnets as packages; the default), "net" (every subnet open), "blocks" (reliability
            block diagrams; the default with a `phase`), "tree" (fault trees), "logic" (success logic
            diagrams) or "timeline".
        subnet: For "overview" and "net": the path of the subnet to open, or an ending that fits only one.
        phase: For "blocks", "tree" and "logic": a phase, "MISSION/PHASE" or a mission. By default, all.
        until: For "timeline": the time at which it stops.
        legend: Whether to explain the symbols under the picture.

    Returns:
        The picture. It has `svg`, `dot` and `save`, and a Graphviz `graph` to restyle.

    Raises:
        ModelError: A view, subnet or phase is unknown, an option does not go with the view, or the file
            cannot be written.
        NetError: The net is badly wired.
        Unsupported: The picture would be too large, or the view needs a model.

    Example:
        >>> import eoopn
        >>> eoopn.draw(eoopn.example("two-missions"), "phase.svg", subnet="A1")
        <Diagram 'mission A/phase A1'>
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
        diagram = net_diagram(indexed(net.build()), subnet, deep=view == "net", legend=legend)
    elif not isinstance(subject, Model):
        raise Unsupported(f"the view {view!r} needs a model; a net has the views {', '.join(_NET_VIEWS)}")
    else:
        picture = timeline(subject, until) if view == "timeline" else phase_logic(subject, view, phase)
        diagram = Diagram(picture.page(legend=legend), picture.title, partial(_refuse_layout, view))
    if path is not None:
        diagram.save(path)
    return diagram


def net_svg(net: BuiltNet, subnet: str | None = None, *, legend: bool = True) -> str:
    """The SVG of a `net`'s overview, or of the `subnet` at a path, for a page to animate."""
    return net_diagram(indexed(net), subnet, legend=legend, live=True).svg


def net_diagram(
    net: NetIndex, subnet: str | None = None, *, deep: bool = False, legend: bool = True, live: bool = False
) -> Diagram:
    """The overview, or a subnet, and if `deep` all that is inside it. A `live` one is for a page to animate.

    Groups in its SVG carry numbers: `data-place`, `data-transition`, `data-arc-of` (a transition),
    `data-subnet` (in the order of `net.subnets`) and `data-count` (a place's token count, hidden while it is
    0). A copy of a broadcast place lists in `data-ids` the token ids that its arcs are about.
    """
    scope = "" if subnet is None else net.find(subnet)
    title = spelled(scope) or net.title
    note = ", ".join(f"{name} = {value:g}" for name, value in net.parameters[scope].items())
    note = "; ".join(filter(None, (note, net.time_unit and f"times in {net.time_unit}")))

    def paint(layout: Mapping[str, str]) -> Canvas:
        view = NetView(net, live, layout)
        packages = net.kinds and not scope
        body = whole(view, scope) if deep else overview(view) if packages else opened(view, scope)
        return Picture(body, title, net_legend(view.used), note).page(legend=legend)

    return Diagram(paint({}), title, paint)


def _refuse_layout(view: str, layout: Mapping[str, str]) -> NoReturn:
    raise Unsupported(
        f"the view {view!r} is not laid out by Graphviz, so it takes no {' or '.join(layout)}; "
        f"the views {' and '.join(_NET_VIEWS)} do"
    )
