"""One message, and no traceback, when the system fails a command: a full disk, no memory, or Ctrl-C."""

from __future__ import annotations

import errno
import os
import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click


@contextmanager
def as_messages() -> Iterator[None]:
    """Around a whole command line, with its --help and its completion."""
    try:
        with _interruptible():
            yield
    except BrokenPipeError:
        _leave(None, 1)
    except OSError as error:
        _leave(f"error: {_cause(error)}", 2)
    except MemoryError:
        _leave("error: there is not enough memory for this", 2)
    except KeyboardInterrupt:
        _leave("Aborted!", 1)


@contextmanager
def _interruptible() -> Iterator[None]:
    """Compiled libraries turn a Ctrl-C into errors of their own, such as `ImportError`. Turn it back."""
    pressed = []

    def interrupt(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # outside the main thread
            signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except Exception:
        if pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        if signal.getsignal(signal.SIGINT) is interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _cause(error: OSError) -> str:
    if error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    if any(frame.f_code is click.echo.__code__ for frame, _ in traceback.walk_tb(error.__traceback__)):
        return f"cannot write to standard output: {error.strerror}"
    try:
        os.getcwd()
    except OSError:
        return "the working folder no longer exists; change to another"
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):  # outputs are named where they are written
        return f"cannot write a temporary file: {error.strerror}"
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
