"""Engines that play nets. They know nothing of reliability."""

from eoopn.engine.game import Firing, TokenGame
from eoopn.engine.limits import Limits

__all__ = ["Firing", "Limits", "TokenGame"]
