"""The logic of one phase, or of several side by side."""

from __future__ import annotations

from collections import defaultdict

from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.model import Model
from eoopn.model.logic import Logic
from eoopn.model.system import System
from eoopn.render.diagrams.blocks import BlockPainter
from eoopn.render.diagrams.canvas import Canvas, Shape, alone, tiled
from eoopn.render.diagrams.notation import FRAME, Picture
from eoopn.render.diagrams.structure import Structure
from eoopn.render.diagrams.text import listed
from eoopn.render.diagrams.trees import TreePainter

MAX_SHAPES = 40_000
_TITLES = {"blocks": "Block diagram", "tree": "Fault tree", "logic": "Success logic"}


def phase_logic(model: Model, view: str, name: str | None) -> Picture:
    """The phase or mission `name`, or all phases. Phases that have the same logic share a drawing."""
    alike: dict[Logic, list[str]] = defaultdict(list)
    for title, works in _chosen(model.system, name).items():
        alike[works].append(title)
    structure = Structure(model, networks=view == "blocks")
    painter = BlockPainter() if view == "blocks" else TreePainter(faults=view == "tree")
    canvases: list[Canvas] = []
    for works, titles in alike.items():
        title = ", ".join(listed(titles, 4))
        body = tiled([painter.panel(part, title) for part in structure.panels(works)], 36, least=700)
        frame = Shape(body.width + 24, body.height + 24, FRAME)
        canvases.append(alone(frame, (body, 12 + 12j)) if len(alike) > 1 else body)
        if len(canvases) < len(alike) and sum(len(each.shapes) for each in canvases) > MAX_SHAPES:
            raise Unsupported(f"the logic of {len(alike)} phases is too much for one picture; name one phase")
    heading = _TITLES[view] + (f": {model.system.name}" if model.system.name else "")
    return Picture(tiled(canvases, 20, least=700), heading, painter.legend(), _left_out(model.system))


def _left_out(system: System) -> str:
    """What fails components, or keeps them from failing, is no part of a phase's logic."""
    held_back = [name for name, part in system.components.items() if part.fails_after is not None]
    kinds = {"common causes": system.shocks, "dependencies": system.dependencies, "fails_after of": held_back}
    found = [f"{kind} {', '.join(listed(names, 5))}" for kind, names in kinds.items() if names]
    return f"Not drawn, since they act on components: {'; '.join(found)}." if found else ""


def _chosen(system: System, name: str | None) -> dict[str, Logic]:
    """By title: the phase's name, after its mission's where that is needed to tell phases apart."""
    steps = [(mission.name, phase) for mission in system.missions.values() for phase in mission.phases]
    unique = len({phase.name for _, phase in steps}) == len(steps)
    titles = {f"{mission}/{phase.name}": phase for mission, phase in steps}
    if name is not None:
        found = [title for title, phase in titles.items() if name in (title, phase.name)]
        if len(found) > 1 and name not in titles:
            choices = ", ".join(listed(found, 8))
            raise ModelError(f"{len(found)} phases are named {name!r}; choose from {choices}")
        found = found or [f"{mission}/{phase.name}" for mission, phase in steps if mission == name]
        if not found:
            known = [phase.name for _, phase in steps] if unique else titles
            raise ModelError(f"unknown phase {name!r}{suggest(name, known)}")
        titles = {title: titles[title] for title in found}
    return {phase.name if unique else title: phase.logic for title, phase in titles.items()}
