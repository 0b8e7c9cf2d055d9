"""Extended object-oriented Petri nets: coloured tokens, logic transitions, broadcast places and subnets."""

from eoopn.petri.arcs import Clear, Copy, Inhibit, Put, Read, Take
from eoopn.petri.comparison import Claim, Claimant, Contest
from eoopn.petri.net import Net
from eoopn.petri.paths import Need
from eoopn.petri.tokens import Except, Match, Token
from eoopn.petri.transitions import And, Branch, By, Compare, Delay, NofR, Or, Probability

__all__ = [
    "And", "Branch", "By", "Claim", "Claimant", "Clear", "Compare", "Contest", "Copy", "Delay", "Except",
    "Inhibit", "Match", "Need", "Net", "NofR", "Or", "Probability", "Put", "Read", "Take", "Token",
]  # fmt: skip
