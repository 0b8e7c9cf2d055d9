"""Components, logic, phases and missions: plain, immutable and checked."""

from eoopn.model.model import Model
from eoopn.model.parts import CommonCause, Component, Dependency, Mission, Phase, Standby

__all__ = ["CommonCause", "Component", "Dependency", "Mission", "Model", "Phase", "Standby"]
