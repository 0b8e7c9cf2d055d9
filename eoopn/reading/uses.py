"""Which parameters some text uses, by itself or through other parameters.

Words are compared and nothing is parsed, so a parameter may be taken for used when it is not, but never the
other way round.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def texts_in(data: Any) -> Iterator[str]:
    """All the text in some data, but for the keys of its mappings."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, Mapping | tuple | list):
        for each in data.values() if isinstance(data, Mapping) else data:
            yield from texts_in(each)


def used_parameters(parameters: Mapping[str, Any], texts: Iterable[str]) -> set[str]:
    """Those that the texts name, and those from which these are worked out."""
    used, text = set[str](), "\n".join(texts)
    while named := [name for name in parameters if name not in used and _stands_in(name, text)]:
        used.update(named)
        text = "\n".join(texts_in([parameters[name] for name in named]))
    return used


def without_names(text: str, names: Iterable[str]) -> str:
    """What is left of an expression once some names are taken out."""
    for name in names:
        text = re.sub(_word(name), " ", text)
    return text


def _stands_in(name: str, text: str) -> bool:
    return name in text and bool(re.search(_word(name), text))


def _word(name: str) -> str:
    return rf"(?<!\w){re.escape(name)}(?!\w)"
