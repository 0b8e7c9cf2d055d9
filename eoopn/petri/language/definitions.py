"""Reading the keys of one net or template. Its subnets are only noted here."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from eoopn.errors import KeyPath, ModelError, nearest_line, suggest
from eoopn.petri.arcs import Arc, Read
from eoopn.petri.instances import MAX_COUNT
from eoopn.petri.language.arcs import ARCS, read_arcs, read_group, with_colours
from eoopn.petri.language.colours import KnownNames, as_written, blamed, named, several, whole
from eoopn.petri.language.places import read_place
from eoopn.petri.language.transitions import read_transition
from eoopn.petri.net import Net
from eoopn.petri.places import Place
from eoopn.petri.rewards import measure_kind
from eoopn.reading.laws import is_law
from eoopn.reading.values import Value, spelled_key

NET_KEYS = (
    "name", "description", "kind", "time_unit", "parameters", "templates", "ports", "places", "transitions",
    "subnets", "connect", "measures",
)  # fmt: skip
SUBNET_KEYS = ("template", "set", "count", "wires", "description")
_HINTS = {
    "arcs": "arcs are written in their transitions, under take and put",
    "rewards": "write measures",
    "time": "give the time on the command line, with --time",
    "stop": "write stop_when",
    "stop_when": "only the outermost net has it",
    **dict.fromkeys(("components", "phases", "missions"), "it belongs in a model, and this is a net"),
}
_SUBNET_HINTS = {"parameters": "write set", "ports": "write wires", "copies": "write count"}


@dataclass
class NetText:
    """Where some data is written. `open` gives the data of a file that it names, and that file's text."""

    file: str | None = None
    lines: Mapping[KeyPath, int] = field(default_factory=dict)
    open: Callable[[str], tuple[Value, NetText]] | None = None
    keys: Collection[str] = ()
    """Further keys that the file's own net may have, which are for whoever read the file."""

    def line(self, path: KeyPath) -> int | None:
        """Of a key, or else of the nearest one above it."""
        return nearest_line(self.lines, path)

    @contextmanager
    def located(self) -> Iterator[None]:
        """Gives errors raised inside the file and line of their key."""
        try:
            yield
        except ModelError as error:
            if error.file is None:
                error.file, error.line = self.file, self.line(error.path)
            raise


@dataclass
class Use:
    """An entry of `subnets`."""

    value: Value
    template: Value
    wires: dict[str, Value]
    settings: dict[str, Any]
    count: int | str | None


@dataclass(eq=False)
class NetDefinition:
    """A net or template as it is written. Its `net` has all but its subnets and connections."""

    net: Net
    text: NetText
    given: dict[str, Value]
    uses: dict[str, Use]
    connections: list[tuple[Value, str, list[Arc]]]


def read_definition(
    name: str, value: Value, text: NetText, keys: Collection[str] = (), outer: Collection[str] = ()
) -> NetDefinition:
    """`keys` are those that it may have beside `NET_KEYS`, and `outer` the parameters that it sees too."""
    if not isinstance(value.data, Mapping):
        raise value.expected("a mapping with 'places' and 'transitions'")
    given = value.keys((*NET_KEYS, *keys), hints=_HINTS)
    net = Net(name)
    net.file, net.lines = text.file, _lines(given, text) | ({(): n} if (n := text.line(value.path)) else {})
    for key in ("name", "description", "kind", "time_unit", "timing_refusal"):
        if key in given and given[key].data is not None:
            setattr(net, key, given[key].text())
    net.parameters = {key: _parameter(each) for key, each in _section(given, "parameters")}
    scope = KnownNames(numbers={*outer, *net.parameters})
    given = {key: replace(each, scope=scope) for key, each in given.items()}
    _add_places(net, given)
    for key, each in _section(given, "transitions"):
        net.transitions[_fresh(net, key, each)] = read_transition(key, each)
    for key, each in _section(given, "measures"):
        with each.blamed():
            kind, what = measure_kind(each.data)
            measure = {kind: what.name() if kind == "firings" else _condition(what)}
        if kind != "firings" and type(what.data) is int and str(what.data) in net.places:
            raise each.error(f'{what.data} is a number here; for the place, write tokens("{what.data}")')
        with blamed(each):
            net.measure(key, **measure)
    if "stop_when" in given:
        net.stop_when(_stop(given["stop_when"]))
    uses = {_fresh(net, key, each): _use(each) for key, each in _section(given, "subnets")}
    connections = list(map(_connection, several(given["connect"]))) if "connect" in given else []
    return NetDefinition(net, text, given, uses, connections)


def _section(given: Mapping[str, Value], key: str) -> list[tuple[str, Value]]:
    if key in given and not isinstance(given[key].data, Mapping | None):
        raise given[key].expected(f"a mapping that gives the {key} by their names")
    return named(given[key]) if key in given else []


def _fresh(net: Net, name: str, value: Value) -> str:
    if "/" in name:
        raise value.error("a name cannot have '/' in it, which marks a path into a subnet")
    if name in net.places or name in net.transitions:
        raise value.error(
            f"a {'place' if name in net.places else 'transition'} has this name too; rename one"
        )
    return name


def _parameter(value: Value) -> Any:
    if isinstance(value.data, Mapping):
        return {key: as_written(each) for key, each in value.items()}
    return value.data if is_law(value) else _condition(value)


def _condition(value: Value) -> Any:
    return str(value.data).lower() if isinstance(value.data, bool) else as_written(value)


def _add_places(net: Net, given: Mapping[str, Value]) -> None:
    """A port may be among the places too, which then give its tokens for when the net is run alone."""
    places, ports = dict(_section(given, "places")), dict[str, Value]()
    for entry in several(given["ports"]) if "ports" in given and given["ports"].data is not None else ():
        has_tokens = isinstance(entry.data, Mapping)
        for name, each in named(entry) if has_tokens else [(entry.name(), entry)]:
            if name in ports or (has_tokens and name in places):
                raise each.error(f"the port {name!r} is given twice")
            ports[name] = each
            if name not in places:
                net.places[_fresh(net, name, each)] = read_place(name, each) if has_tokens else Place(name)
    for name, each in places.items():
        net.places[_fresh(net, name, each)] = read_place(name, each)
    for name, each in ports.items():
        if (kind := net.places[name].kind) != "simple":
            mend = (
                "every subnet sees a broadcast place without one"
                if kind == "broadcast"
                else "use keep_latest"
            )
            raise each.error(f"a port is of the kind of the place that it stands for; {mend}")
    net.ports = set(ports)


def _stop(value: Value) -> Read | str:
    if not isinstance(value.data, Mapping):
        return str(_condition(value))
    arcs = read_group(value, ("read",))
    if len(arcs) != 1 or not isinstance(arcs[0], Read):
        raise value.error("write a condition, such as down == 3, or one arc, such as {read: down}")
    return arcs[0]


def _use(value: Value) -> Use:
    if not isinstance(value.data, Mapping):
        raise value.expected("a mapping, as in {template: machine}")
    given = value.keys(SUBNET_KEYS, ("template",), _SUBNET_HINTS)
    if "description" in given:
        given["description"].text()
    settings = {name: _condition(each) for name, each in _section(given, "set")}
    count = whole(given["count"], 0, MAX_COUNT) if "count" in given else None
    return Use(value, given["template"], dict(_section(given, "wires")), settings, count)


def check_use(use: Use, template: Net) -> None:
    """Refuse a port or parameter that the template does not have."""
    for port, each in use.wires.items():
        if port not in template.ports:
            hint = suggest(port, sorted(template.ports)) or "; it lists no ports"
            raise each.error(f"the template has no port {port!r}{hint}")
        each.name()
    for name, each in _section(use.value.keys(SUBNET_KEYS), "set"):
        if name not in template.parameters:
            hint = suggest(name, template.parameters) or "; it has none of its own"
            raise each.error(f"the template has no parameter {name!r}{hint}")


def _connection(value: Value) -> tuple[Value, str, list[Arc]]:
    if not isinstance(value.data, Mapping):
        raise value.expected("a mapping, as in {transition: lathe/fail, put: alarms}")
    given = value.keys(("transition", *ARCS, "arcs"), ("transition",))
    with blamed(value):
        return value, given["transition"].name(), with_colours(read_arcs(given), joins=True)


def _lines(given: Mapping[str, Value], text: NetText) -> dict[KeyPath, int]:
    """As `Net.lines` has them: from the net's own mapping on, with its fixed keys in their own spelling."""
    found: dict[KeyPath, int] = {}

    def add(data: Any, path: KeyPath, keys: KeyPath) -> None:
        if path in text.lines:
            found.setdefault(keys, text.lines[path])
        if len(keys) > 4:
            return
        if isinstance(data, Mapping):
            for key, each in data.items():
                add(each, (*path, key), (*keys, spelled_key(key) if len(keys) == 2 else key.strip()))
        elif isinstance(data, list) and keys[-1] in ("connect", "branches"):
            for at, each in enumerate(data):
                add(each, (*path, at), (*keys, at))
        elif isinstance(data, list):  # of places
            for at, each in enumerate(data):
                add(each, (*path, at), keys if isinstance(each, Mapping) else (*keys, str(each)))

    for key, value in given.items() if text.lines else ():
        if key != "templates":
            add(value.data, value.path, ("places" if key == "ports" else key,))
    return found
