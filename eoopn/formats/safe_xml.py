"""XML that expands no entity and fetches nothing, with the file and line of every element."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeAlias

from lxml import etree

from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.formats.draft import Origin
from eoopn.formats.text import decode, read_bytes

Element: TypeAlias = etree._Element
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _FileParser(etree.XMLParser):
    file: str


def read_xml(path: PathLike) -> Element:
    """The root element, without comments. A file that declares or uses an entity is refused."""
    data = read_bytes(path)
    declared = _ENCODING.match(data)
    text = decode(data, path, declared[1].decode() if declared else None)
    # The declaration has been obeyed, and would now be wrong. Its line ends stay, so that lines count right.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    if not text.strip():
        raise Origin(str(path), 1).error("the file is empty")
    parser = _FileParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    parser.file = str(path)
    try:
        root = etree.fromstring(text.encode(errors="replace"), parser)
    except etree.XMLSyntaxError as problem:
        cause = re.sub(r",? (use XML_PARSE_HUGE option|line \d+, column \d+)", "", problem.msg or "").strip()
        raise ModelError(f"not valid XML: {cause}", file=str(path), line=problem.lineno or 1) from None
    doctype = root.getroottree().docinfo.internalDTD
    undeclared = [entry.line for entry in parser.error_log if "ENTITY" in entry.type_name]
    if undeclared or (doctype is not None and doctype.entities()):
        line = undeclared[0] if undeclared else text[: max(text.find("<!ENTITY"), 0)].count("\n") + 1
        raise ModelError("XML entities are never expanded; write their text out", file=str(path), line=line)
    return root


def tag(element: Element) -> str:
    """An element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


def children(element: Element, name: str) -> list[Element]:
    """The elements of one name, in any namespace, directly inside another."""
    return list(element.iterchildren(f"{{*}}{name}")) if len(element) else []


def single(found: Sequence[Element], what: str) -> Element | None:
    """The one element of some that were found, if there is any."""
    if len(found) > 1:
        raise error(found[1], f"{what} is given twice")
    return found[0] if found else None


def file_of(element: Element) -> str:
    """The file that an element was read from."""
    return str(element.getroottree().parser.file)


def origin(element: Element) -> Origin:
    """The file and line that an element was read from."""
    return Origin(file_of(element), element.sourceline)


def error(element: Element, cause: str) -> ModelError:
    """An error that points at an element."""
    return origin(element).error(cause)


def warn(element: Element, cause: str) -> None:
    """Give a warning that points at an element."""
    origin(element).warn(cause)


def attribute(element: Element, name: str) -> str:
    """An attribute that must be there, without spaces around it."""
    if not (value := element.get(name, "").strip()):
        raise error(element, f"<{tag(element)}> needs the attribute {name!r}")
    return str(value)


def writable(text: str) -> str:
    """Text with a replacement sign for each character that XML cannot hold."""
    return _UNWRITABLE.sub("\ufffd", text)


def xml_bytes(root: Element) -> bytes:
    """An indented UTF-8 document."""
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True))
