"""Reading a file's bytes and text, however it was saved."""

from __future__ import annotations

import codecs
import os
import unicodedata
from pathlib import Path

from eoopn.errors import ModelError
from eoopn.files import PathLike, note_input
from eoopn.formats.draft import Origin

MAX_BYTES = 20 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """Refuses a file that the command is to write, and one above `MAX_BYTES` without reading it all."""
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise Origin(str(path)).error(f"cannot read the file: {getattr(error, 'strerror', error)}") from None
    note_input(path)
    if len(data) > MAX_BYTES:
        raise ModelError(f"the file is larger than the limit of {MAX_BYTES >> 20} MB", file=str(path))
    return data


def as_ascii(data: bytes) -> bytes:
    """Enough of a file's text to tell its format, whatever its encoding."""
    return data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def read_text(path: PathLike) -> str:
    """A file's text, as `decode` gives it."""
    return decode(read_bytes(path), path)


def decode(data: bytes, path: PathLike, declared: str | None = None) -> str:
    """UTF-8, UTF-16, UTF-32 or a `declared` code page, or else Windows-1252 with a warning.

    Lines end in a line feed, and an accented letter is one character, however it was typed.
    """
    if declared and not declared.casefold().startswith(("utf", "ucs", "unicode")):
        try:
            data = data.decode(declared).encode()
        except (LookupError, ValueError):
            cause = f"the file cannot be read as {declared}, which it declares; save it as UTF-8"
            raise Origin(str(path), 1).error(cause) from None
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        where = Origin(str(path), data[: error.start].count(b"\n") + 1)
        lenient = data.decode(errors="replace")
        if 0 < 2 * lenient.count("\ufffd") <= sum(not each.isascii() for each in lenient):
            raise where.error("the file mixes UTF-8 with another encoding; save it as UTF-8") from None
        if encoding != "utf-8-sig" or "\ufffd" in (text := data.decode("cp1252", errors="replace")):
            raise where.error("this is not text in a known encoding; save it as UTF-8") from None
        where.warn("not UTF-8, so read as Windows-1252; check accented names")
    text = unicodedata.normalize("NFC", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def beside(model: PathLike, name: str, named_in: PathLike | None = None) -> Path:
    """A file that a model, or a file `named_in` it, refers to. It must lie within the model's folder."""
    path = Path(named_in or model).parent / name.replace("\\", "/")
    if "\0" in name or not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(Path(model).parent)):
        raise ModelError(f"{name!r} lies outside the model's folder")
    if not os.path.isfile(path):
        raise ModelError(f"there is no file {name!r} in the model's folder")
    return path
