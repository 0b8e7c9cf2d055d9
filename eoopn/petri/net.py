"""Building a net from places, transitions and subnets."""

from __future__ import annotations

import builtins
import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from eoopn.display import Displayed
from eoopn.errors import KeyPath, ModelError, NetError, suggest
from eoopn.petri.arcs import Arc, Read
from eoopn.petri.built import BuiltNet
from eoopn.petri.places import InitialTokens, Place, counted
from eoopn.petri.rewards import measure_kind
from eoopn.petri.transitions import Transition
from eoopn.petri.wiring import build


class Net(Displayed):
    """A net, or a subnet to include in others. A path such as "pump/repair" names a node inside a subnet.

    Methods that change the net return it, and raise `NetError` for a name that is unknown or taken.

    Args:
        name: Shown in pictures and results.
        kind: A label for pictures, such as "component".
        parameters: Numbers or expressions by name, for the net's own expressions. Those of the outermost net
            are seen in every subnet, and may be given as distributions, for `uncertainty`.
        time_unit: The unit of all times and rates. With one, expressions may have units, as in "2 days".

    Example:
        >>> from eoopn.petri import Delay, Put, Take
        >>> net = Net("lamp").place("lit", tokens=1).place("dark")
        >>> net = net.add(Delay("burn out", Take("lit"), Put("dark"), law=1000))
    """

    def __init__(
        self,
        name: str = "net",
        *,
        kind: str = "",
        parameters: Mapping[str, Any] | None = None,
        time_unit: str = "",
    ) -> None:
        if not isinstance(name, str | int):
            raise NetError(f"Net takes a name, got {name!r}; eoopn.assemble(model) gives a model's net")
        if not (isinstance(parameters, Mapping | None) and isinstance(time_unit, str)):
            raise NetError(f"net {name!r}: write parameters={{'lam': 0.1}} and time_unit='h'")
        self.name, self.kind, self.time_unit, self.description = name, kind, time_unit, ""
        self.parameters: dict[str, Any] = dict(parameters or {})
        self.lends_parameters = False
        """Whether its subnets see its parameters, as those of a file's net do wherever that is included."""
        self.places: dict[str, Place] = {}
        self.ports: builtins.set[str] = set()
        self.transitions: dict[str, Transition] = {}
        self.subnets: dict[str, Net] = {}
        self.wires: dict[str, dict[str, str]] = {}
        """For each subnet, the place of this net that each of its ports stands for."""
        self.settings: dict[str, dict[str, Any]] = {}
        """For some subnets, other values of their parameters."""
        self.counts: dict[str, int | str] = {}
        """For some subnets, how many copies there are."""
        self.connections: list[tuple[str, tuple[Arc, ...]]] = []
        self.measures: dict[str, dict[str, Any]] = {}
        self.stop: Read | str | None = None
        self.file: str | None = None
        self.lines: Mapping[KeyPath, int] = {}
        """Where it is written, for messages: lines by keys, such as ("transitions", "fail", "delay")."""
        self.origin: Any = None
        """What the net was generated from, if anything. It goes with copies, and engines do not read it."""
        self.timing_refusal: str | None = None
        """Why its delays are not those that its file meant, if so. Its markings may still be explored."""

    def place(self, name: str, *, tokens: InitialTokens = 0, capacity: int | str | None = None) -> Net:
        """Add a simple place.

        Args:
            name: Distinct within this net.
            tokens: A number of plain tokens, a token, a list of them, or a mapping from token to count.
                A number may be an expression in parameters. A list may spell its tokens as a net file does,
                as in `["ann", {"id": "v", "wear": 0}]`.
            capacity: When it holds so many, a new token replaces the oldest.
        """
        return self._add_place(Place(name, "simple", capacity, self._tokens(name, tokens)))

    def information(self, name: str, *, tokens: InitialTokens = 0, capacity: int | str = 1) -> Net:
        """Add an information place, which holds the latest message.

        Args:
            name: Distinct within this net.
            tokens: A number of plain tokens, a token, a list of them, or a mapping from token to count.
            capacity: How many of the latest messages it holds.
        """
        return self._add_place(Place(name, "information", capacity, self._tokens(name, tokens)))

    def broadcast(self, name: str, *, tokens: InitialTokens = 0) -> Net:
        """Add a broadcast place: it holds the latest token of each id, and is read but never taken from.

        Broadcast places of one name are one place, which every subnet sees without a port.

        Args:
            name: Distinct within this net.
            tokens: A number of plain tokens, a token, a list of them, or a mapping from token to count.
        """
        return self._add_place(Place(name, "broadcast", None, self._tokens(name, tokens)))

    def port(self, name: str, *, tokens: InitialTokens = 0, capacity: int | str | None = None) -> Net:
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

    def transition(self, name: str, **keys: Any) -> Net:
        """Add a transition by the keys that a net file gives it.

        Args:
            name: Distinct within this net.
            keys: `take`, `read`, `inhibit`, `put`, `clear`, `guard`, `delay` and the others. As in a file, an
                immediate transition has the weight 1, unless `weight` is None or "by order". A `Token`,
                `Match`, `By`, law or function may stand where the file spells one.

        Example:
            >>> net = Net(parameters={"lam": 0.1}).place("up", tokens=3).place("down")
            >>> net.transition("fail", take="up", put="down", delay={"rate": "lam * up"})
            <Net 'net': 2 places, 1 transitions, 0 subnets>
        """
        from eoopn.petri.language.transitions import transition_of

        return self.add(transition_of(self._fresh(name), keys, self.parameters))

    def include(
        self,
        name: str,
        subnet: Net,
        wires: Mapping[str, str] | None = None,
        *,
        set: Mapping[str, Any] | None = None,
        count: int | str | None = None,
    ) -> Net:
        """Add a copy of a subnet.

        Args:
            name: The first step of the paths of its nodes.
            subnet: The net to copy.
            wires: The places here that its ports stand for. Other ports go to their namesakes.
            set: Other values for its parameters, as numbers or expressions in those of this net.
            count: Add so many copies, as `name`1, `name`2 and so on. In `set`, `index` is a copy's number.
                In an expression or a measure, a path through `name` itself sums over them.
        """
        if not (isinstance(subnet, Net) and all(isinstance(each, Mapping | None) for each in (wires, set))):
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
        self.settings |= {name: dict(set)} if set else {}
        self.counts |= {} if count is None else {name: count}
        return self

    def measure(self, name: str, **measure: Any) -> Net:
        """Add a measure, which `eoopn.measure`, `eoopn.solve_net` and the commands then give.

        Args:
            name: Distinct among this net's measures.
            measure: One of `mean`, `total`, `at_end`, `reached` and `time_to` with an expression, or
                `firings` with the path of a transition.
        """
        try:
            measure_kind(measure)
        except ModelError as error:
            raise NetError(f"measure {name!r}: {error.cause}") from None
        if not isinstance(name, str) or not name or "/" in name or name in self.measures:
            raise NetError(f"net {self.name!r}: a measure's name is new text without '/', got {name!r}")
        self.measures[name] = measure
        return self

    def set(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> Net:
        """A copy with other values for some parameters. This net is not changed.

        Args:
            values, more: Numbers or expressions by name, in a mapping or as keywords.
        """
        twin = self.copy()
        for name, value in {**(values or {}), **more}.items():
            if name not in self.parameters:
                hint = suggest(name, self.parameters) or "; the net has no parameters"
                if owner := next((key for key, net in self.subnets.items() if name in net.parameters), None):
                    hint = (
                        f"; it is one of subnet {owner!r}, so give the net its own and pass that on with set"
                    )
                elif "/" in str(name):
                    last = name.rpartition("/")[2]
                    hint = (
                        "; only the outermost net's can be set, so give the net a parameter and pass it on "
                        f"to the subnet, as in set: {{{last}: {last}}}"
                    )
                raise NetError(f"unknown parameter {name!r}{hint}", file=self.file)
            twin.parameters[name] = value
        return twin

    def connect(self, transition: str, *arcs: Arc) -> Net:
        """Give the `transition` at a path more `arcs`, to places as this net names them."""
        self._owner(transition, "transition", lambda net: net.transitions, of_copies=True)
        self.connections.append((transition, Transition(transition, *arcs).arcs))
        return self

    def remove(self, path: str) -> Net:
        """Remove the place, transition or subnet at a `path`, for instance to add another in its stead."""
        net, name = self._owner(path, "node", lambda net: [*net.places, *net.transitions, *net.subnets])
        for nodes in (net.places, net.transitions, net.subnets, net.wires, net.settings, net.counts):
            nodes.pop(name, None)
        net.ports.discard(name)
        return self

    def stop_when(self, test: Read | str) -> Net:
        """End a run as soon as the `test` holds: an arc or a condition. Only the outermost net's counts."""
        if not isinstance(test, Read | str):
            raise NetError(
                f"net {self.name!r}: stop_when needs a Read arc or a condition as text, got {test!r}"
            )
        self.stop = test
        return self

    def subnet(self, path: str) -> Net:
        """The included copy of the subnet at a `path`, to inspect or change."""
        net, name = self._owner(path, "subnet", lambda net: net.subnets)
        return net.subnets[name]

    def copy(self) -> Net:
        """A net that can be changed without changing this one."""
        twin = copy.copy(self)
        for name in (
            "parameters",
            "places",
            "ports",
            "transitions",
            "wires",
            "settings",
            "counts",
            "measures",
        ):
            setattr(twin, name, getattr(self, name).copy())
        twin.subnets = {name: subnet.copy() for name, subnet in self.subnets.items()}
        twin.connections = list(self.connections)
        return twin

    def build(self) -> BuiltNet:
        """Check the wiring, and join the subnets into the one net that engines run."""
        return build(self)

    def _owner(
        self, path: str, what: str, names: Callable[[Net], Iterable[str]], of_copies: bool = False
    ) -> tuple[Net, str]:
        if not isinstance(path, str):
            raise NetError(f"a {what} is given by its path, such as 'pump/repair'; got {path!r}")
        net = self
        *steps, name = path.split("/")
        for step in steps:
            if step not in net.subnets and (group := net._group_of(step)):
                if not of_copies:
                    raise NetError(f"{step!r} is one of the copies of {group!r}, which change only together")
                step = group
            if step not in net.subnets:
                raise NetError(f"unknown subnet {step!r} in {path!r}{suggest(step, net.subnets)}")
            net = net.subnets[step]
        if name not in names(net):
            raise NetError(f"unknown {what} {path!r}{suggest(name, names(net))}")
        return net, name

    def _group_of(self, copy: str) -> str | None:
        return next(
            (name for name in self.counts if copy.startswith(name) and copy[len(name) :].isdigit()), None
        )

    def _fresh(self, name: str) -> str:
        if not isinstance(name, str) or not name or "/" in name:
            raise NetError(f"net {self.name!r}: a name is text without '/', got {name!r}")
        if name in self.places or name in self.transitions or name in self.subnets:
            raise NetError(f"net {self.name!r} already has a node named {name!r}")
        return name

    def _tokens(self, place: str, tokens: InitialTokens) -> tuple[tuple[Any, Any], ...]:
        if isinstance(tokens, int | Mapping):
            return counted(place, tokens)
        from eoopn.petri.language.places import tokens_of

        return tokens_of(place, tokens, self.parameters)

    def _add_place(self, place: Place) -> Net:
        if not place.has_expression:
            place.check()
        self.places[self._fresh(place.name)] = place
        return self

    def __repr__(self) -> str:
        sizes = f"{len(self.places)} places, {len(self.transitions)} transitions, {len(self.subnets)} subnets"
        return f"<Net {self.name!r}: {sizes}>"


def node_name(text: str) -> str:
    """Any text as the name of a node: '/' would be read as a step in a path."""
    return text.replace("%2F", "%252F").replace("/", "%2F")
