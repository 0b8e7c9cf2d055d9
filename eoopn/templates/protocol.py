"""How the subnets talk: the tokens on the one broadcast place, and who goes first at an instant."""

from __future__ import annotations

from enum import IntEnum
from functools import lru_cache

from eoopn.errors import NetError
from eoopn.petri import Except, Match, Put, Read, Token

BOARD = "broadcast"
MULTI_MISSION = "multi-mission"
"""The name of the subnet that holds the missions' result places."""


class Turn(IntEnum):
    """Priorities of instantaneous transitions. Each level settles before the next one looks."""

    MISSION = 100  # phases and missions begin and end
    LAW = 90  # components find which laws apply
    USE = 85  # and become busy or free
    REQUEST = 80  # hits, draws on demand, renewals
    TAKE_UP = 75  # a phase that was granted its components takes them up
    GATE = 70  # logic that is always watched
    ORDER = 65  # priority ANDs
    SWITCH = 60  # standby switch-overs
    BLOCK = 55  # and their outcome
    DEPENDENCY = 50
    NEXT_PHASE = 45  # with no comparison to wait for, a phase still lets the last one's renewals settle
    COMPARE = 40
    LOGIC = 30  # the running phases' gates
    CHECK = 20  # phases are judged, from the lowest rank up
    CREW = 10


class Tie(IntEnum):
    """Priorities of delays that run out at the same instant."""

    REPAIR = 70
    FINISH = 60
    DEADLINE = 50
    LONE_WAIT = 40  # where missions do not overlap, a wait ends before the next mission starts
    START = 30
    CLOSE = 20
    WAIT = 10
    FAILURE = 0


OPEN, CLOSED = Token("instant", "open"), Token("instant", "closed")
"""Where missions overlap, each end or start opens the instant, and a delay of 0 closes it after the last of
them. Components are shared out, and logic is judged, only once it is closed."""
IS_OPEN = Match(id=OPEN.id, state=OPEN.state)


HEALTH, HEALTH_STATES = "health:", ("up", "failed", "resting")


def health(name: str, state: str) -> Token:
    """The token by which a component or block tells the broadcast place of its health.

    Args:
        name: The component's or block's.
        state: "up", "failed" or "resting" (repaired, but not yet to be used). All but "up" count as down.

    Returns:
        The token, for `Put(BOARD, …)`.

    Raises:
        NetError: The name or state is no text.

    Example:
        >>> health("pump", "failed")
        Token(id='health:pump', state='failed')
    """
    if not isinstance(name, str | int):
        raise NetError(f"write health(name, state), with the name of a component; got {name!r}")
    return Token(f"{HEALTH}{name}", state)


@lru_cache(maxsize=65536)
def is_down(name: str) -> Match:
    """A component or block is anything but up."""
    return Match(id=f"{HEALTH}{name}", state=Except("up"))


def service(unit: str, block: str | None) -> Token:
    """The standby block that a unit serves, or None while it waits."""
    return (
        Token(f"service:{unit}", "waiting")
        if block is None
        else Token(f"service:{unit}", "serving", block=block)
    )


def holder_id(resource: str) -> str:
    """The id of the token by which the comparison transition says who holds a component or block."""
    return f"holder:{resource}"


class Request:
    """A message to one component or shock, which stays "sent" until it has been dealt with.

    Args:
        kind: "hit": fail now. "renew": be as good as new. "due": some phase is due. "demand": a phase takes
            you up.
        name: The receiver's.
    """

    def __init__(self, kind: str, name: str) -> None:
        self.id = f"{kind}:{name}"

    def send(self, **attributes: str | int) -> Put:
        """The sender's arc. The message may have `attributes`."""
        return Put(BOARD, Token(self.id, "sent", 0, **attributes))

    def pending(self, **attributes: str | int) -> Read:
        """The receiver's input, perhaps only for a message with some `attributes`."""
        return Read(BOARD, Match(id=self.id, state="sent", **attributes))

    def done(self) -> Put:
        """The receiver's output."""
        return Put(BOARD, Token(self.id, "done"))


def causes_harm(token: Token) -> bool:
    """Whether putting this token is, or brings on, a failure. Rare-event sampling favours such firings."""
    return token.state == "failed" or (token.state == "sent" and token.id.startswith("hit:"))
