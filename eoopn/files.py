"""Writing files without losing any, and finding the data that ships with the package."""

from __future__ import annotations

import codecs
import errno
import os
import re
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from eoopn.errors import ModelError

PathLike = str | os.PathLike[str]
Identity = tuple[object, ...]
"""The same for every spelling of a file, and every link to it."""
STDOUT = 1
_MAX_LINKS = 40


class _Output(NamedTuple):
    option: str
    appends: bool


@dataclass
class _Files:
    """What has been read, by name, and what a command is going to write."""

    inputs: dict[Identity, str] = field(default_factory=dict)
    outputs: dict[Identity, _Output] = field(default_factory=dict)


_PROGRAM = _Files()
"""Outside any command: what the Python program has read."""
_GUARDED: ContextVar[_Files] = ContextVar("guarded", default=_PROGRAM)


@contextmanager
def guarded() -> Iterator[None]:
    """Within this, no file is both read and written, and no two outputs share one. Standard output counts."""
    files = _Files()
    with suppress(AttributeError, OSError, ValueError):  # standard output may be closed, or no file
        if stat.S_ISREG((status := os.fstat(sys.stdout.fileno())).st_mode):
            files.outputs[status.st_dev, status.st_ino] = _Output("standard output", appends=True)
    token = _GUARDED.set(files)
    try:
        yield
    finally:
        _GUARDED.reset(token)


def note_input(path: PathLike) -> None:
    """Say that a file is being read. Refuses one that is to be written."""
    files = _GUARDED.get()
    if identity := _identity(path):
        files.inputs[_version(path)] = str(path)
        if identity in files.outputs:
            raise _overwrites(files.outputs[identity].option, str(path))


def plan_output(path: PathLike, option: str) -> None:
    """Say that an option's file will be written, so that it is refused before the work and not after it."""
    with _writing(path):
        _check_output(path, option)
    if (files := _GUARDED.get()) is not _PROGRAM and (identity := _identity(path)):
        output = _Output(option, appends=descriptor(path) is not None)
        other = files.outputs.setdefault(identity, output)
        if other is not output and not (other.appends and output.appends):
            cause = f"{other.option} and {option} would both write to this file; give each its own"
            raise ModelError(cause, file=str(path))


def write_atomically(path: PathLike, content: str | bytes, *, resave: bool = False) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole. Text is saved as UTF-8.

    A device, a pipe or an open stream such as /dev/stdout is written to instead. A read-only file is refused,
    and so is one that has been read as an input. `resave` lets a program, though not a command, save a model
    or net where it came from.
    """
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _writing(path):
        _check_output(path, "the output", over_input=resave and _GUARDED.get() is _PROGRAM)
        if (number := descriptor(path)) is not None:
            _append(number, data)
        elif _identity(path) is None or _open_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            _replace(Path(os.path.realpath(path)), data)


def descriptor(path: PathLike) -> int | None:
    """The open file of this process that a path such as /dev/stdout or /dev/fd/3 stands for, if any."""
    process, number = _open_stream(path) or (None, None)
    return number if process == os.getpid() else None


def _open_stream(path: PathLike) -> tuple[int, int] | None:
    """The process and descriptor that a path leads to. `realpath` would go on, to the file behind them."""
    name = os.fspath(path)
    with suppress(OSError, ValueError):
        for _ in range(_MAX_LINKS):
            folder, last = os.path.split(name)
            folder = os.path.realpath(folder)
            if found := re.fullmatch(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})", f"{folder}/{last}"):
                return int(found[1] or os.getpid()), int(found[2])
            name = os.path.join(folder, os.readlink(name))
    return None


def _identity(path: PathLike) -> Identity | None:
    """None for a device or a pipe, which holds nothing that could be lost."""
    with suppress(OSError):
        status = os.stat(path if os.path.exists(path) else os.path.realpath(path))
        if not stat.S_ISREG(status.st_mode):
            return None
        if status.st_ino:  # some network drives number no file
            return status.st_dev, status.st_ino
    return (os.path.normcase(os.path.realpath(path)),)


def _version(path: PathLike) -> Identity:
    """Tells a file from a later one in its place, to which the system may give the same number."""
    with suppress(OSError):
        status = os.stat(path if os.path.exists(path) else os.path.realpath(path))
        return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns
    return (os.fspath(path),)


def _check_output(path: PathLike, option: str, *, over_input: bool = False) -> None:
    """Raise what writing would, as far as that can be foreseen."""
    if not over_input and (name := _GUARDED.get().inputs.get(_version(path))):
        raise _overwrites(option, name)
    if (number := descriptor(path)) is not None:
        os.write(number, b"")
        return
    if not os.fspath(path):
        raise ValueError(f"{option} has no name")
    target = os.path.realpath(path)
    if os.path.isdir(target) or os.path.basename(path) in ("", "."):
        raise OSError(errno.EISDIR, "this names a folder")
    with suppress(FileNotFoundError):
        status = os.stat(path if os.path.exists(path) else target)
        if not stat.S_ISREG(status.st_mode):
            return
        # Replacing needs no right to the file itself, so the system would not object.
        if not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "it is read-only")
    if not os.path.isdir(folder := os.path.dirname(target)):
        raise OSError(errno.ENOENT, "its folder does not exist")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise OSError(errno.EACCES, "its folder is read-only")


def _overwrites(option: str, name: str) -> ModelError:
    cause = f"{option} would be written to this file, which is an input; choose another name"
    return ModelError(cause, file=name)


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    """Turn the system's errors into one that names the file."""
    try:
        yield
    except ModelError:
        raise
    except (OSError, ValueError) as error:
        if isinstance(error, BrokenPipeError) and descriptor(path) == STDOUT:
            raise  # as `print` would: the reader has seen enough
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"cannot write the file: {cause}", file=str(path)) from None


def _append(number: int, data: bytes) -> None:
    """Through the descriptor itself, and so after all that was written or printed to it before."""
    for printed in (sys.stdout, sys.stderr):
        with suppress(AttributeError, ValueError):
            printed.flush()
    if os.fstat(number).st_size:
        data = data.removeprefix(codecs.BOM_UTF8)  # past the start of a file it would be part of a cell
    with open(number, "wb", closefd=False) as stream:
        stream.write(data)


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".eoopn-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def shipped(folder: str) -> Path:
    """`nets` or `viz/web`: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).resolve().parent
    inside = package / "_data" / folder
    return inside if inside.is_dir() else package.parent / folder
