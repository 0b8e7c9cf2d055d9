"""Plain data as YAML to be read by people: on one line where it fits, and with few quotes."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections import Counter
from typing import Any

from eoopn.errors import Unsupported
from eoopn.formats.nets.yaml.document import FLAGS
from eoopn.formats.yaml_data import MAX_VALUES, plain_value

WIDTH, _LEAST_SHARED = 120, 60
_BARE = re.compile(r"[\w(][\w ()*/+.<>=!%-]*(?<! )")
_OTHER_READERS = re.compile(r"(?i)yes|no|on|off|[-+]?[0-9][0-9a-fox_.:-]*")
"""Text to this reader, which one of YAML 1.1 takes for a flag, a number or a date."""
_MARK = re.compile("\0([0-9]+)\0")


class Lines(dict[str, Any]):
    """A mapping that has a line for each entry, even where they would fit on one."""


class Shared(list[Any]):
    """Alternatives, of which one is written alone. If they are long and recur, an alias stands for them."""


def yaml_text(data: Lines) -> str:
    """Raises `Unsupported` if the file could not be read for its size."""
    if (size := _size(data)) > MAX_VALUES:
        raise Unsupported(
            f"it has {size:,} values, and YAML is read up to {MAX_VALUES:,}; save it as .net.json"
        )
    layout = _YamlLayout()
    text = "".join(line + "\n" for line in layout.block(data, ""))
    shared, uses, anchors = list(layout.shared), Counter(_MARK.findall(text)), dict[str, str]()

    def filled(mark: re.Match[str]) -> str:
        if mark[1] in anchors:
            return f"*{anchors[mark[1]]}"
        if uses[mark[1]] == 1:
            return shared[int(mark[1])]
        anchors[mark[1]] = f"pattern{len(anchors) + 1}"
        return f"&{anchors[mark[1]]} {shared[int(mark[1])]}"

    return _MARK.sub(filled, text)


def unwrapped(data: Any) -> Any:
    """The data that reading the text would give."""
    if isinstance(data, dict):
        return {key: unwrapped(each) for key, each in data.items()}
    if isinstance(data, Shared) and len(data) == 1:
        return unwrapped(data[0])
    return list(map(unwrapped, data)) if isinstance(data, list) else data


def _size(data: Any) -> int:
    return 1 + sum(
        map(_size, data.values() if isinstance(data, dict) else data if isinstance(data, list) else ())
    )


class _YamlLayout:
    def __init__(self) -> None:
        self.shared: dict[str, int] = {}

    def flow(self, data: Any) -> str:
        if isinstance(data, dict):
            return "{" + ", ".join(f"{scalar(key)}: {self.flow(each)}" for key, each in data.items()) + "}"
        if isinstance(data, Shared):
            text = self.flow(data[0] if len(data) == 1 else list(data))
            return (
                f"\0{self.shared.setdefault(text, len(self.shared))}\0" if len(text) > _LEAST_SHARED else text
            )
        return "[" + ", ".join(map(self.flow, data)) + "]" if isinstance(data, list) else scalar(data)

    def block(self, data: dict[Any, Any] | list[Any], indent: str) -> list[str]:
        lines = []
        for key, each in data.items() if isinstance(data, dict) else enumerate(data):
            head = f"{indent}{scalar(key)}:" if isinstance(data, dict) else f"{indent}-"
            if not (isinstance(each, Lines) and each):
                line = f"{head} {self.flow(each)}"
                if len(line) <= WIDTH or not _can_spread(each):
                    lines.append(line)
                    continue
            first, *rest = self.block(each, indent + "  ")
            lines += [head, first] if isinstance(data, dict) else [f"{head} {first[len(head) + 1 :]}"]
            lines += rest
        return lines


def _can_spread(data: Any) -> bool:
    if isinstance(data, list) and not isinstance(data, Shared):
        return any(isinstance(each, dict | list) for each in data)
    return isinstance(data, dict) and bool(data)


def scalar(value: Any) -> str:
    """Text, a number, a flag or nothing, as it may stand within { } too."""
    if isinstance(value, float):
        return repr(value) if math.isfinite(value) else "-.inf" if value < 0 else ".inf"
    if not isinstance(value, str):
        return json.dumps(value)
    if not (value.isprintable() and unicodedata.is_normalized("NFC", value)):
        return json.dumps(value)  # reading would change or refuse some bare character
    is_text = (
        isinstance(plain_value(value), str) and value not in FLAGS and not _OTHER_READERS.fullmatch(value)
    )
    if is_text and _BARE.fullmatch(value) and value.count("(") == value.count(")"):
        return value
    return f"'{value}'" if '"' in value and "'" not in value else json.dumps(value, ensure_ascii=False)
