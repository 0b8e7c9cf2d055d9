"""The subnets from which a model's net is assembled. Each is a plain function that returns a `Net`."""

from eoopn.templates.assembly import assemble
from eoopn.templates.component import component
from eoopn.templates.layout import Lane, Layout
from eoopn.templates.mission import mission
from eoopn.templates.multi_mission import multi_mission
from eoopn.templates.phase_execution import phase_execution
from eoopn.templates.phase_logic import phase_logic
from eoopn.templates.protocol import BOARD, Request, Turn, health

__all__ = [
    "BOARD", "Lane", "Layout", "Request", "Turn", "assemble", "component", "health", "mission",
    "multi_mission", "phase_execution", "phase_logic",
]  # fmt: skip
