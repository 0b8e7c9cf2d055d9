"""Building a net from places, transitions and subnets."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from eoopn.display import Displayed
from eoopn.errors import NetError, suggest
from eoopn.petri.arcs import Arc, Read
from eoopn.petri.places import InitialTokens, Place, counted
from eoopn.petri.transitions import Transition
from eoopn.petri.wiring import BuiltNet, build


class Net(Displayed):
    """A net, or a subnet to include in others. A path such as "pump/repair" names a node inside a subnet.

    Methods that change the net return it, and raise `NetError` for a name that is unknown or taken.

    Args:
        name: Shown in pictures and results.
        kind: A label for pictures, such as "component".

    Example:
        >>> from eoopn.petri import Delay, Put, Take
        >>> net = Net("lamp").place("lit", tokens=1).place("dark")
        >>> net = net.add(Delay("burn out", Take("lit"), Put("dark"), law=1000))
    """

    def __init__(self, name: str = "net", *, kind: str = "") -> None:
        if not isinstance(name, str | int):
            raise NetError(f"Net takes a name, got {name!r}; eoopn.assemble(model) gives a model's net")
        self.name, self.kind = name, kind
        self.places: dict[str, Place] = {}
        self.ports: set[str] = set()
        self.transitions: dict[str, Transition] = {}
        self.subnets: dict[str, Net] = {}
        self.wires: dict[str, dict[str, str]] = {}
        """For each subnet, the place of this net that each of its ports stands for."""
        self.connections: list[tuple[str, tuple[Arc, ...]]] = []
        self.stop: Read | None = None
        self.origin: Any = None
        """What the net was generated from, if anything. It goes with copies, and engines do not read it."""
        self.timing_refusal: str | None = None
        """Why its delays are not those that its file meant, if so. Its markings may still be explored."""

    def place(self, name: str, *, tokens: InitialTokens = 0, capacity: int | None = None) -> Net:
        """Add a simple place.

        Args:
            name: Distinct within this net.
            tokens: A number of plain tokens, a token, a list of them, or a mapping from token to count.
            capacity: When it holds so many, a new token replaces the oldest.
        """
        return self._add_place(Place(name, "simple", capacity, counted(name, tokens)))

    def information(self, name: str, *, tokens: InitialTokens = 0, capacity: int = 1) -> Net:
        """Add an information place, which holds the latest message.

        Args:
            name: Distinct within this net.
            tokens: A number of plain tokens, a token, a list of them, or a mapping from token to count.
            capacity: How many of the latest messages it holds.
        """
        return self._add_place(Place(name, "information", capacity, counted(name, tokens)))

    def broadcast(self, name: str, *, tokens: InitialTokens = 0) -> Net:
        """Add a broadcast place: it holds the latest token of each id, and is read but never taken from.

        Broadcast places of one name are one place, which every subnet sees without a port.

        Args:
            name: Distinct within this net.
            tokens: A number of plain tokens, a token, a list of them, or a mapping from token to count.
        """
        return self._add_place(Place(name, "broadcast", None, counted(name, tokens)))

    def port(self, name: str, *, tokens: InitialTokens = 0, capacity: int | None = None) -> Net:
        """Add a port, which stands for a place of the net that includes this one.

        Args:
            name: Distinct within this net.
            tokens, capacity: As for a place. They count only where this net is run alone.
        """
        self.place(name, tokens=tokens, capacity=capacity)
        self.ports.add(name)
        return self

    def add(self, *transitions: Transition) -> Net:
        """Add `transitions`. Among equal priorities, those added first fire first."""
        for transition in transitions:
            if not isinstance(transition, Transition):
                mend = "; unpack a list with *" if isinstance(transition, list | tuple) else ""
                mend = "; a subnet goes in with include(name, net)" if isinstance(transition, Net) else mend
                raise NetError(f"net {self.name!r}: expected a transition, got {transition!r}{mend}")
            self.transitions[self._fresh(transition.name)] = transition
        return self

    def include(self, name: str, subnet: Net, wires: Mapping[str, str] | None = None) -> Net:
        """Add a copy of a subnet.

        Args:
            name: The first step of the paths of its nodes.
            subnet: The net to copy.
            wires: The places here that its ports stand for. Other ports go to their namesakes.
        """
        if not isinstance(subnet, Net) or not isinstance(wires, Mapping | None):
            raise NetError(
                f"net {self.name!r}: write include(name, subnet, wires), with a Net and a mapping from its "
                f"ports to places; got {name!r}, {subnet!r}, {wires!r}"
            )
        for port, place in (wires or {}).items():
            if not isinstance(place, str):
                raise NetError(f"subnet {name!r}: port {port!r} goes to the name of a place, got {place!r}")
            if port not in subnet.ports:
                raise NetError(f"subnet {name!r} has no port {port!r}{suggest(port, sorted(subnet.ports))}")
        self.subnets[self._fresh(name)] = subnet.copy()
        self.wires[name] = dict(wires or {})
        return self

    def connect(self, transition: str, *arcs: Arc) -> Net:
        """Give the `transition` at a path more `arcs`, to places as this net names them."""
        self._owner(transition, "transition", lambda net: net.transitions)
        self.connections.append((transition, Transition(transition, *arcs).arcs))
        return self

    def remove(self, path: str) -> Net:
        """Remove the place, transition or subnet at a `path`, for instance to add another in its stead."""
        net, name = self._owner(path, "node", lambda net: [*net.places, *net.transitions, *net.subnets])
        for nodes in (net.places, net.transitions, net.subnets, net.wires):
            nodes.pop(name, None)
        net.ports.discard(name)
        return self

    def stop_when(self, test: Read) -> Net:
        """End a run as soon as the `test` holds. Only the outermost net's counts."""
        if not isinstance(test, Read):
            raise NetError(f"net {self.name!r}: stop_when needs a Read arc, got {test!r}")
        self.stop = test
        return self

    def subnet(self, path: str) -> Net:
        """The included copy of the subnet at a `path`, to inspect or change."""
        net, name = self._owner(path, "subnet", lambda net: net.subnets)
        return net.subnets[name]

    def copy(self) -> Net:
        """A net that can be changed without changing this one."""
        twin = copy.copy(self)
        twin.places, twin.ports, twin.transitions = dict(self.places), set(self.ports), dict(self.transitions)
        twin.subnets = {name: subnet.copy() for name, subnet in self.subnets.items()}
        twin.wires, twin.connections = dict(self.wires), list(self.connections)
        return twin

    def build(self) -> BuiltNet:
        """Check the wiring, and join the subnets into the one net that engines run."""
        return build(self)

    def _owner(self, path: str, what: str, names: Callable[[Net], Iterable[str]]) -> tuple[Net, str]:
        if not isinstance(path, str):
            raise NetError(f"a {what} is given by its path, such as 'pump/repair'; got {path!r}")
        net = self
        *steps, name = path.split("/")
        for step in steps:
            if step not in net.subnets:
                raise NetError(f"unknown subnet {step!r} in {path!r}{suggest(step, net.subnets)}")
            net = net.subnets[step]
        if name not in names(net):
            raise NetError(f"unknown {what} {path!r}{suggest(name, names(net))}")
        return net, name

    def _fresh(self, name: str) -> str:
        if not isinstance(name, str) or not name or "/" in name:
            raise NetError(f"net {self.name!r}: a name is text without '/', got {name!r}")
        if name in self.places or name in self.transitions or name in self.subnets:
            raise NetError(f"net {self.name!r} already has a node named {name!r}")
        return name

    def _add_place(self, place: Place) -> Net:
        capacity, held = place.capacity, sum(count for _, count in place.tokens)
        if capacity is not None and not (isinstance(capacity, int) and capacity >= max(held, 1)):
            raise NetError(
                f"place {place.name!r}: a capacity of {capacity!r} cannot hold {max(held, 1)} tokens"
            )
        if place.kind == "broadcast" and len({token.id for token, _ in place.tokens}) < held:
            raise NetError(f"broadcast place {place.name!r} holds one token per id")
        self.places[self._fresh(place.name)] = place
        return self

    def __repr__(self) -> str:
        sizes = f"{len(self.places)} places, {len(self.transitions)} transitions, {len(self.subnets)} subnets"
        return f"<Net {self.name!r}: {sizes}>"


def node_name(text: str) -> str:
    """Any text as the name of a node: '/' would be read as a step in a path."""
    return text.replace("%2F", "%252F").replace("/", "%2F")
