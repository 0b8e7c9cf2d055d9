"""Reading a net file, with the files of its templates."""

from __future__ import annotations

import copy
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from functools import partial
from pathlib import Path

from eoopn.errors import ModelError, NetError
from eoopn.files import PathLike
from eoopn.formats.draft import Origin, entry
from eoopn.formats.model_file import unit_left_out
from eoopn.formats.nets.yaml.colouring import has_colours
from eoopn.formats.nets.yaml.document import NetDocument, traps_named
from eoopn.formats.text import beside, read_text
from eoopn.model.model import check_format
from eoopn.model.system import System
from eoopn.petri import Net
from eoopn.petri.language.colours import several
from eoopn.petri.language.definitions import NetText
from eoopn.petri.language.templates import NetReader
from eoopn.petri.unused import hidden_parameters, unused_parameters
from eoopn.reading.values import Value

FORMAT = 1
FILE_KEYS = ("format", "assembled", "timing_refusal")
_OWN_WORDS = {
    "a place with a capacity": "a place with keep_latest",
    "a capacity of": "keep_latest:",
    "give one another name=": "give one another name, as in take: [PLACE, {PLACE: {name: second}}]",
    "Branch(None, …)": "a branch with no chance",
    "; use Read": "; use read",
}
"""What a net file calls some things that the checks of a net name as Python does."""


def read_yaml(path: PathLike, parameters: Mapping[str, float | str]) -> Net:
    """The checked net. Other `parameters` go in before it is checked."""
    with ExitStack() as stack:
        files = _NetFiles(path, stack)
        value, text = files.read(path)
        with as_model_error(path, parameters, _OWN_WORDS):
            reader = NetReader(re.sub(r"(?i)(\.net)?\.\w+$", "", Path(path).name), value, text)
            net = reader.net()
            net = with_parameters(net, parameters)
            reader.check_unused(net, built := net.build())
            if any(node.written.passes_on for node in built.nodes) and has_colours(net):
                from eoopn.engine.lost_colours import refuse_lost_colours
                from eoopn.engine.unfolding import unfold_partly

                refuse_lost_colours(unfold_partly(built))
            with text.located():
                _add_provenance(net, value)
    return net


def with_parameters(net: Net, parameters: Mapping[str, float | str]) -> Net:
    """As `Net.set`, with the warnings that a model gives."""
    if not parameters:
        return net
    changed = net.set(parameters)
    for name in unused_parameters(changed, parameters):
        _origin(net, name).warn(f"setting {name!r} has no effect: nothing uses it")
    for name, hidden in hidden_parameters(changed, parameters).items():
        _origin(net, name).warn(hidden)
    for name, value in parameters.items():
        if caution := unit_left_out(name, value, net.parameters[name], lambda: net.time_unit, "net"):
            _origin(net, name).warn(caution)
    return changed


def _origin(net: Net, parameter: str) -> Origin:
    return Origin(net.file or net.name, net.lines.get(("parameters", parameter)))


@contextmanager
def as_model_error(
    path: PathLike, parameters: Mapping[str, float | str], words: Mapping[str, str] | None = None
) -> Iterator[None]:
    """What is wrong with a file's net is wrong with the file, or with the `parameters` that it was given."""
    try:
        yield
    except NetError as error:
        cause, values = error.cause, ", ".join(f"{name}={value}" for name, value in parameters.items())
        for theirs, ours in (words or {}).items():
            cause = cause.replace(theirs, ours)
        if values and not cause.startswith("unknown parameter"):
            cause += f" (with {values})"
        raise ModelError(cause, file=error.file or str(path), line=error.line) from None


class _NetFiles:
    """Each file is read once, however often it is named."""

    def __init__(self, root: PathLike, stack: ExitStack) -> None:
        self.root, self.stack = root, stack
        self.known: dict[str, tuple[Value, NetText]] = {}

    def read(self, path: PathLike) -> tuple[Value, NetText]:
        if (real := os.path.realpath(path)) not in self.known:
            content = read_text(path).replace("\xa0", " ")
            self.stack.enter_context(traps_named(str(path), content))
            try:
                document = NetDocument(content)
            except ModelError as error:
                error.file = str(path)
                raise
            text = NetText(str(path), document.lines, partial(self.beside, path), FILE_KEYS)
            with text.located():
                if isinstance(document.data, dict):
                    check_format(document.data)
            self.known[real] = Value(document.data), text
        return self.known[real]

    def beside(self, named_in: PathLike, name: str) -> tuple[Value, NetText]:
        try:
            path = beside(self.root, name, named_in)
        except ModelError as error:
            raise ModelError(error.cause.replace("the model's", "the net's")) from None
        return self.read(path)


def _add_provenance(net: Net, value: Value) -> None:
    if (assembled := entry(value, "assembled")).data is not None:
        given = assembled.keys(("from", "changed"), ("from",))
        parts = given["from"].keys([each.name for each in fields(System)])
        net.origin = {name: each.text() for name, each in parts.items()}
        _mark_built_in(net, {each.name() for each in several(given["changed"])} if "changed" in given else ())


def _mark_built_in(net: Net, changed: Collection[str], prefix: str = "") -> None:
    """All but the `changed` transitions may be dead. The copies of a template share theirs until now."""
    for name, transition in net.transitions.items():
        net.transitions[name] = copy.copy(transition)
        net.transitions[name].may_be_dead = prefix + name not in changed
    for name, subnet in net.subnets.items():
        _mark_built_in(subnet, changed, f"{prefix}{name}/")
