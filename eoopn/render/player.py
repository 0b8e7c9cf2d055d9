"""A run as one self-contained page that plays it."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from html import escape
from typing import Any

from eoopn.analysis.traces.tracing import Trace, token_fields
from eoopn.calls import checked
from eoopn.engine.game import NamedMoves
from eoopn.errors import Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.petri import Token
from eoopn.render.diagrams import net_diagram
from eoopn.render.diagrams.net_index import NetIndex
from eoopn.render.page import fill
from eoopn.templates.assembly import subnet_name

DRAWING_BUDGET = 2500
"""The transitions, in all, of the subnets that are drawn. Each drawing counts as `_OVERHEAD` more."""
_OVERHEAD = 8
_FRAME = "width:100%;height:760px;border:0"


@checked
def save_player(run: Trace, path: PathLike, *, draw_all: bool = False) -> None:
    """Write a page that plays a run, token by token. It needs no network and no other file.

    Args:
        run: From `trace`.
        path: The HTML file to write.
        draw_all: Whether to draw every subnet of a large net. Otherwise only those that matter most to the
            run are drawn, and the others open as lists of their places, with their tokens.

    Raises:
        ModelError: The file cannot be written.

    Example:
        >>> import eoopn
        >>> eoopn.save_player(eoopn.trace(eoopn.example("bridge"), seed=1), "run.html")
    """
    write_atomically(path, _page(run, draw_all))


def player_frame(run: Trace) -> str:
    """The player as an HTML fragment for a notebook."""
    page = escape(_page(run, draw_all=False))
    return f'<iframe sandbox="allow-scripts" style="{_FRAME}" srcdoc="{page}"></iframe>'


def _page(run: Trace, draw_all: bool) -> str:
    return fill("player.html", run=run, data=_data(run), diagrams=_diagrams(run, draw_all))


def _data(run: Trace) -> dict[str, Any]:
    """The run with numbers for names. Moves are flat lists of place, colour and count."""
    net = run.net
    colours: dict[Token, int] = {}

    def flat(moves: NamedMoves) -> list[int]:
        rows = ((net.place(path), colours.setdefault(token, len(colours)), n) for path, token, n in moves)
        return [number for row in rows for number in row]

    fired = dict.fromkeys(firing.mode.node for firing in run.firings)
    return {
        "name": run.name or "Net",
        "unit": run.time_unit,
        "end": run.end,
        "subnets": list(net.subnets.items()),
        "places": [(place.name, place.kind) for place in net.places],
        "transitions": {node.number: (node.path, node.transition.kind) for node in fired},
        "initial": flat(tuple((place.name, *each) for place in net.places for each in place.tokens)),
        "firings": [
            (firing.time, firing.mode.node.number, flat(firing.taken), flat(firing.put), flat(dropped))
            for firing, dropped in zip(run.firings, run.dropped(), strict=True)
        ],
        "colours": [{"text": str(token), "fields": token_fields(token)} for token in colours],
        "events": [asdict(event) for event in run.story.events],
        "rows": [
            {
                "name": name,
                "kind": kind,
                "subnet": subnet_name(kind, name),
                "spans": [asdict(s) for s in spans],
            }
            for kind, rows in (("mission", run.story.missions), ("component", run.story.components))
            for name, spans in rows.items()
        ],
    }


def _diagrams(run: Trace, draw_all: bool) -> list[tuple[str, str]]:
    """The SVG of the overview, whose path is empty, and of each subnet that there is room for."""
    net, drawn, left = NetIndex(run.net), [], DRAWING_BUDGET
    for path in ("", *_by_interest(run)):
        if (cost := len(net.nodes[path]) + _OVERHEAD) <= left or draw_all or not path:
            with suppress(Unsupported):
                drawn.append((path, net_diagram(net, path or None, live=True).svg))
                left -= cost
    return drawn


def _by_interest(run: Trace) -> list[str]:
    """First the subnets that were busy just before a loss, then the missions, then those that fired most."""
    subnets = [firing.mode.node.subnet for firing in run.firings]
    events = run.story.events
    losses = [event.step for event in events if event.kind == "loss"]
    wanted = [path for step in losses for path in reversed(subnets[max(step - 20, 0) : step])]
    wanted += [path for path, kind in run.net.subnets.items() if kind.endswith("mission")]
    wanted += [subnets[event.step - 1] for event in reversed(events) if event.kind == "failure"]
    wanted += [path for path, _ in Counter(subnets).most_common()]
    return [path for path in dict.fromkeys([*wanted, *run.net.subnets]) if path]
