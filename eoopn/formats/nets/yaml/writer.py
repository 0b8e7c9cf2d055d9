"""Writing a whole net as a net file. Subnets that are alike become one template."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from eoopn.errors import EoopnError, Unsupported
from eoopn.formats.draft import fresh_name
from eoopn.formats.nets.tabulating import Tabulator
from eoopn.formats.nets.yaml import spelling
from eoopn.formats.nets.yaml.colouring import has_colours
from eoopn.formats.nets.yaml.layout import Lines, unwrapped, yaml_text
from eoopn.formats.nets.yaml.reader import FILE_KEYS, FORMAT
from eoopn.formats.nets.yaml.spelling import filled, name, number
from eoopn.formats.nets.yaml.transition_writer import TransitionWriter
from eoopn.petri import Net
from eoopn.petri.arcs import Arc, Input
from eoopn.petri.language.colours import KnownNames
from eoopn.petri.language.definitions import NetText
from eoopn.petri.language.templates import NetReader
from eoopn.reading.values import Value
from eoopn.templates.origin import stamp


def net_yaml(net: Net) -> bytes:
    """Raises `Unsupported`, naming the node, for what the file could not hold."""
    writer = _YamlNetWriter(net)
    body = writer.body(net, "")
    heading = {
        key: body.pop(key) for key in ("description", "kind", "time_unit", "parameters") if key in body
    }
    data = Lines(format=FORMAT, name=str(net.name), **heading, **filled(templates=writer.templates), **body)
    if not net.subnets:
        data.setdefault("transitions", {})  # by which a net is told from a model
    if net.origin is not None:
        data["assembled"] = Lines({"from": stamp(net.origin), **filled(changed=writer.changed)})
    data |= filled(timing_refusal=writer.tabulator.built.timing_refusal)
    with _subject("the net"):  # some things that Python allows have no meaning, and a file refuses them
        NetReader("", Value(unwrapped(data)), NetText(keys=FILE_KEYS))
        return yaml_text(data).encode()


@contextmanager
def _subject(subject: str) -> Iterator[None]:
    try:
        yield
    except EoopnError as error:
        raise Unsupported(f"{subject} cannot be saved as YAML: {error}") from None


class _YamlNetWriter:
    def __init__(self, root: Net) -> None:
        self.root, self.tabulator = root, Tabulator(root)
        self.has_colours = bool(root.ports) or has_colours(root)
        self.templates = Lines()
        self.changed: list[str] = []
        """The transitions that are not those of a built-in template."""
        self._titles: dict[str, str] = {}
        self._taken: set[str] = set()

    def body(self, net: Net, prefix: str) -> Lines:
        names = KnownNames(numbers={*self.root.parameters, *net.parameters})
        data = Lines(filled(description=net.description, kind=net.kind, time_unit=net.time_unit))
        for key, given in net.parameters.items():
            with _subject(f"parameter {prefix + key!r}"):
                data.setdefault("parameters", {})[name(key)] = spelling.parameter(given)
        if prefix and net.lends_parameters and net.parameters and net.subnets:
            data["lends_parameters"] = True
        data |= self.places(net, prefix, names)
        for key, transition in net.transitions.items():
            with _subject(f"transition {prefix + key!r}"):
                writer = self.writer(prefix + key, names, (*transition.arcs, *transition.votes))
                data.setdefault("transitions", Lines())[name(key)] = writer.transition(transition)
            self.changed += [] if transition.may_be_dead else [prefix + key]
        data |= filled(subnets=Lines({name(key): self.subnet(net, key, prefix) for key in net.subnets}))
        for path, arcs in net.connections:
            with _subject(f"transition {prefix + path!r}"):
                entry = {"transition": path, **self.writer(prefix + path, names, ()).arcs(arcs, joins=True)}
                data.setdefault("connect", []).append(entry)
        if net.stop is not None and not prefix:
            with _subject("the stop"):
                stop = net.stop
                data["stop_when"] = stop if isinstance(stop, str) else self.writer("", names, ()).arcs([stop])
        for key, measure in net.measures.items():
            with _subject(f"measure {prefix + key!r}"):
                data.setdefault("measures", Lines())[name(key)] = spelling.law(measure)
        return data

    def writer(self, path: str, names: KnownNames, arcs: Sequence[Arc]) -> TransitionWriter:
        bound = {arc.binds for arc in arcs if isinstance(arc, Input) and arc.binds}
        return TransitionWriter(self.tabulator, path, replace(names, bound=bound), self.has_colours)

    def places(self, net: Net, prefix: str, names: KnownNames) -> dict[str, Any]:
        places = {}
        for key, place in net.places.items():
            with _subject(f"place {prefix + key!r}"):
                places[name(key)] = spelling.place(place, names)
        ports: Any = [key for key in places if key in net.ports]
        if prefix or ports == list(places)[: len(ports)]:  # else the places keep their order, ports and all
            tokens = {key: places.pop(key) for key in ports}
            ports = tokens if any(tokens.values()) else ports
        return filled(ports=ports, places=places)

    def subnet(self, outer: Net, key: str, prefix: str) -> dict[str, Any]:
        subnet = outer.subnets[key]
        body = self.body(subnet, f"{prefix}{key}/")
        if (text := repr(body)) not in self._titles:
            wish = " ".join(str(subnet.name).split()) if subnet.name != "net" else key
            self._titles[text] = fresh_name(
                wish[:100].strip() if wish.isprintable() and wish else key, self._taken
            )
            self.templates[self._titles[text]] = body
        data: dict[str, Any] = {"template": self._titles[text]}
        with _subject(f"subnet {prefix + key!r}"):
            data |= {"count": number(outer.counts[key])} if key in outer.counts else {}
            wires = {port: name(place) for port, place in outer.wires[key].items() if port != place}
            return data | filled(set=spelling.law(outer.settings.get(key, {})), wires=wires)
