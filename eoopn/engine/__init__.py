"""Engines that play nets. They know nothing of reliability."""

from eoopn.engine.game import Firing, TokenGame
from eoopn.engine.limits import Limits
from eoopn.engine.measures import Arrivals, Firings, Reached, Tokens, TokenTime

__all__ = ["Arrivals", "Firing", "Firings", "Limits", "Reached", "TokenGame", "TokenTime", "Tokens"]
