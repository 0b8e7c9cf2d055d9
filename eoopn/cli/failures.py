"""One message, and no traceback, when the system fails a command: a full disk, no memory, or Ctrl-C."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click

_WRITING = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF, errno.EAGAIN)


@contextmanager
def as_messages() -> Iterator[None]:
    """Around a whole command line, with its --help and its completion."""
    try:
        yield
    except BrokenPipeError:
        _leave(None, 1)
    except OSError as error:
        _leave(f"error: {_cause(error)}", 2)
    except MemoryError:
        _leave("error: there is not enough memory for this", 2)
    except KeyboardInterrupt:
        _leave("Aborted!", 1)


def _cause(error: OSError) -> str:
    if error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    if error.errno in _WRITING:  # `write_atomically` reports on every other file
        return f"cannot write to standard output: {error.strerror}"
    try:
        os.getcwd()
    except OSError:
        return "the working folder no longer exists; change to another"
    return error.strerror or str(error)


def _leave(message: str | None, status: int) -> NoReturn:
    if message:
        with suppress(OSError):
            click.echo(message, err=True)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again as it exits, and print that it failed
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(status)
