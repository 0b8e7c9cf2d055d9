"""Reading a net with its templates: finding them, refusing circles and excess, and making the copies."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from eoopn.errors import ModelError, suggest, warn
from eoopn.petri.built import BuiltNet
from eoopn.petri.instances import MAX_NODES
from eoopn.petri.language.colours import blamed, named
from eoopn.petri.language.definitions import NetDefinition, NetText, Use, check_use, read_definition
from eoopn.petri.net import Net
from eoopn.reading.values import Value

MAX_DEPTH = 20
"""Of subnets in subnets, and of files that name files."""


@dataclass(eq=False)
class Template:
    """A definition, and the templates that it can name."""

    name: str
    definition: NetDefinition
    visible: Mapping[str, Template]
    home: Net
    """The net of the file that it is written in."""
    inner: dict[str, Template] = field(default_factory=dict)
    """By subnet."""
    size: int = 0
    """Its nodes, with those of its subnets. A count that is an expression is taken as 1."""
    depth: int = 0


class NetReader:
    """Reads a file's net, and all the templates that it defines, before any copy is made."""

    def __init__(self, name: str, value: Value, text: NetText) -> None:
        self._templates: list[Template] = []
        self._files: dict[int, Template] = {}
        self._opened: list[NetText] = []
        self._root = self._file(name, value, text)
        for template in self._templates:
            self._link(template, [])

    def net(self) -> Net:
        """The net, with a copy of a template for each subnet."""
        return _filled(self._root.definition.net.copy(), self._root)

    def _file(self, name: str, value: Value, text: NetText) -> Template:
        self._opened.append(text)
        with text.located():
            definition = read_definition(name, value, text, ("stop_when", *text.keys))
            definition.net.lends_parameters = True
            template = self._files[id(text)] = self._add(name, definition, {}, definition.net)
        self._opened.pop()
        return template

    def _add(
        self, name: str, definition: NetDefinition, outer: Mapping[str, Template], home: Net
    ) -> Template:
        own: dict[str, Template] = {}
        self._templates.append(template := Template(name, definition, ChainMap(own, outer), home))  # type: ignore[arg-type]
        for key, value in named(definition.given["templates"]) if "templates" in definition.given else ():
            if isinstance(value.data, str):
                own[key] = self._named_file(key, value, definition.text)
                continue
            inner = read_definition(key, value, definition.text, ("lends_parameters",), home.parameters)
            if lends := inner.given.get("lends_parameters"):
                inner.net.lends_parameters = lends.flag()
            own[key] = self._add(key, inner, template.visible, home)
        return template

    def _named_file(self, name: str, value: Value, text: NetText) -> Template:
        if text.open is None:
            raise value.error("a template can be in a file of its own only if this net is read from a file")
        try:
            data, inner = text.open(value.name())
        except ModelError as error:
            raise (error if error.file else value.error(error.cause)) from None
        if any(each is inner for each in self._opened):
            files = " → ".join(str(each.file) for each in [*self._opened, inner])
            raise value.error(f"the file includes itself: {files}")
        if len(self._opened) > MAX_DEPTH:
            raise value.error(f"files name files deeper than the limit of {MAX_DEPTH} levels")
        if id(inner) not in self._files:
            net = self._file(name, data, inner).definition.net
            if net.stop is not None:
                warn(
                    f"{net.file}:{net.lines['stop_when',]}: stop_when counts only where this net is run alone"
                )
        return self._files[id(inner)]

    def _link(self, template: Template, above: list[Template]) -> None:
        """Find the templates of its subnets, and its size and depth."""
        if template.size:
            return
        net, above = template.definition.net, [*above, template]
        size = 1 + len(net.places) + len(net.transitions)
        with template.definition.text.located():
            for name, use in template.definition.uses.items():
                inner = template.inner[name] = _found(use, template.visible)
                if inner in above:
                    circle = " → ".join(each.name for each in [*above[above.index(inner) :], inner])
                    raise use.template.error(f"the template includes itself: {circle}")
                if len(above) <= MAX_DEPTH:
                    self._link(inner, above)
                if len(above) + inner.depth > MAX_DEPTH:
                    raise use.value.error(f"subnets nest deeper than the limit of {MAX_DEPTH} levels")
                check_use(use, inner.definition.net)
                template.depth = max(template.depth, inner.depth + 1)
                size += inner.size * (max(use.count, 1) if isinstance(use.count, int) else 1)
                if size > MAX_NODES:
                    raise use.value.error(
                        f"with this subnet, the net passes the limit of {MAX_NODES:,} nodes"
                    )
        template.size = size

    def check_unused(self, net: Net, built: BuiltNet) -> None:
        """Build the templates of which the net has no copy, beside it. Raises `NetError` if one is wrong."""
        used: set[Template] = set()
        _reach(self._root, "", built.copies, used)
        unused = [each for each in self._templates if each not in used]
        inside = {inner for each in unused for inner in each.inner.values()}
        trial, room = net.copy() if unused else net, MAX_NODES - self._root.size
        for template in (each for each in unused if each not in inside):
            if template.size <= room:
                room -= template.size
                self._include_alone(trial, template)
        if trial is not net:
            trial.build()

    def _include_alone(self, trial: Net, template: Template) -> None:
        """Its ports become places that suit any arc, and it brings no token to the broadcast places."""
        alone, name = template.definition.net.copy(), template.name.replace("/", " ")
        for port in alone.ports:
            alone.places[port] = replace(alone.places[port], capacity=1, tokens=())
        alone.ports = set()
        if template.home not in (self._root.home, template.definition.net):
            alone.parameters = {**template.home.parameters, **alone.parameters}
            alone.lends_parameters = True
        alone.parameters = {k: 1 if isinstance(v, Mapping) else v for k, v in alone.parameters.items()}
        taken: Collection[str] = {*trial.places, *trial.transitions, *trial.subnets}
        while name in taken or trial._group_of(name):
            name += "'"
        nets = [_filled(trial.include(name, alone).subnets[name], template)]
        for each in nets:
            nets += each.subnets.values()
            each.places = {
                k: replace(p, tokens=()) if p.kind == "broadcast" else p for k, p in each.places.items()
            }


def _found(use: Use, visible: Mapping[str, Template]) -> Template:
    if (name := use.template.name()) in visible:
        return visible[name]
    hint = suggest(name, visible) or "; define it under templates"
    if name.lower().endswith((".yaml", ".yml")):
        hint = f"; give the file a name under templates, as in templates: {{part: {name}}}"
    raise use.template.error(f"unknown template {name!r}{hint}")


def _filled(net: Net, template: Template) -> Net:
    """A copy of a template's own net, given its subnets. Filling it from the top copies each only once."""
    with template.definition.text.located():
        for name, use in template.definition.uses.items():
            inner, wires = template.inner[name], {port: each.name() for port, each in use.wires.items()}
            net.include(name, inner.definition.net, wires, set=use.settings, count=use.count)
            _filled(net.subnets[name], inner)
        for value, path, arcs in template.definition.connections:
            with blamed(value):
                net.connect(path, *arcs)
    return net


def _reach(template: Template, prefix: str, copies: Mapping[str, list[str]], found: set[Template]) -> None:
    found.add(template)
    for name, inner in template.inner.items():
        for copy in copies.get(prefix + name, [name]):
            _reach(inner, f"{prefix}{copy}/", copies, found)
