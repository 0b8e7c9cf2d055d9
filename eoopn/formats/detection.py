"""Telling a net file from a model or a tree, without loading any reader."""

import re
from contextlib import suppress
from pathlib import Path

from eoopn.files import PathLike
from eoopn.formats.text import MAX_BYTES, as_ascii

YAML_NET_SUFFIXES = (".net.yaml", ".net.yml")
NET_SUFFIXES = (".pnml", ".net.json", *YAML_NET_SUFFIXES)
"""The endings of a file's name that ask for a net to be written, rather than a model."""
_XML_NET = re.compile(rb"<(?:[\w.-]+:)?(?:pnml|gspn)[\s>/]")
_JSON_NET = re.compile(rb'\{\s*(?:"format"\s*:[^,]*,\s*)?"net"\s*:')
_PREAMBLE = re.compile(rb"(?:[ \t]*(?:#[^\n]*|%[^\n]*|---[ \t]*(?:#[^\n]*)?)?\n)*+(?:--- +)?( {0,200})")
_FLOW = re.compile(rb"""(["']?)(\w+)\1\s*:|"(?:[^"\\]|\\.)*+"|\s#[^\n]*|\w+|([\[{])|([]}])""")
_NET_KEYS, _MODEL_KEYS = {b"transitions", b"subnets"}, {b"components", b"phases", b"missions"}


def is_net_file(path: PathLike) -> bool:
    """Whether a file holds a net, by its suffix or else by its content."""
    if str(path).lower().endswith((".pnml", ".net.json", ".pnpro")):
        return True
    head = file_start(path)
    return bool(_XML_NET.search(head) if head.startswith(b"<") else _JSON_NET.match(head)) or is_yaml_net(
        path
    )


def is_yaml_net(path: PathLike) -> bool:
    """Whether a file is in the language of `NAME.net.yaml`. A model is none, whatever its name."""
    keys, is_named_so = _top_keys(path), str(path).lower().endswith(YAML_NET_SUFFIXES)
    has_net_keys = bool(keys & _NET_KEYS)
    return (has_net_keys and is_named_so) if keys & _MODEL_KEYS else (has_net_keys or is_named_so)


def is_model_file(path: PathLike) -> bool:
    """Whether a file has keys that only a model has."""
    return bool(_top_keys(path) & _MODEL_KEYS)


def _top_keys(path: PathLike) -> set[bytes]:
    """The keys of the outermost mapping in YAML or JSON. Parsing the file for them would be slow."""
    if len(text := _bytes(path, MAX_BYTES + 1)) > MAX_BYTES:  # its reader will refuse it
        return set()
    text = text.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    text = text.replace(b"\r", b"\n").lower()
    start = _PREAMBLE.match(text)
    assert start
    if not text.startswith(b"{", start.end()):
        return set(re.findall(rb"""(?m)^%s["']?(\w+)["']?[ \t]*:""" % start[1], text))
    keys, depth = set(), 0
    for found in _FLOW.finditer(text, start.end()):
        depth += bool(found[3]) - bool(found[4])
        if found[2] and depth == 1:
            if found[2] == b"net":  # a saved net, which may be huge
                break
            keys.add(found[2])
    return keys


def file_start(path: PathLike) -> bytes:
    """The start of a file as ASCII, whatever its encoding."""
    return as_ascii(_bytes(path, 2**16))


def _bytes(path: PathLike, most: int) -> bytes:
    """A pipe is left alone, so as not to drain it."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                return stream.read(most)
    return b""
