"""The lines of a saved net, for messages."""

from __future__ import annotations

from collections.abc import Mapping

from eoopn.errors import EoopnError, KeyPath
from eoopn.formats.yaml_data import Document
from eoopn.petri import Net


def key_lines(text: str) -> Mapping[KeyPath, int]:
    """JSON is also YAML, whose slow reader knows lines. If that fails, all keys lie where it did."""
    try:
        return Document(text).lines
    except EoopnError as error:
        return {(): error.line} if error.line else {}


def locate(net: Net, file: str, lines: Mapping[KeyPath, int], path: KeyPath) -> None:
    """Tell a net and its subnets their lines, under the keys that a YAML net file has."""
    keys: dict[KeyPath, KeyPath] = {(key,): (key,) for key in ("parameters", "time_unit")}
    keys |= {("stop_when",): ("stop",), ("connect",): ("connections",)}
    for part in ("places", "transitions", "subnets", "measures"):
        keys |= {(part, name): (part, number) for number, name in enumerate(getattr(net, part))}
    net.file, net.lines = (
        file,
        {key: lines[*path, *own] for key, own in keys.items() if (*path, *own) in lines},
    )
    for number, subnet in enumerate(net.subnets.values()):
        locate(subnet, file, lines, (*path, "subnets", number, "net"))
