"""Data to stdout, messages to stderr, and the exit codes."""

import errno
import os
import sys
from enum import IntEnum
from typing import TextIO

from cvrptui.problem.text import printable


class ExitCode(IntEnum):
    DONE = 0
    FAILED = 1  # a run failed, a solution is infeasible or a gate was missed
    BAD_INPUT = 2
    INTERRUPTED = 130
    TERMINATED = 143


def show(data: str) -> None:
    """Print data, as it is, on stdout. Names in it must have been through `printable`."""
    _write(sys.stdout, data)


def say(message: str) -> None:
    """Print a message on stderr, with any control characters in it spelled out."""
    _write(sys.stderr, "\n".join(map(printable, message.split("\n"))))


def warn(text: str) -> None:
    say(f"warning: {text}")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "ascii"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        # A closed pipe or a lost terminal must not end a batch, but a full disk must not pass unseen.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if stream is sys.stdout and error.errno == errno.ENOSPC:
            raise
