"""Ends workers, and all that they started, even when their batch is killed outright.

As a program it reads +PID and -PID lines. Its input closes when the batch dies, however that happens, and it
then ends those still listed. A thread in each worker could not, since a hung solver may hold the GIL.
"""

import os
import signal
import sys
from contextlib import suppress

import psutil


def family(leader: int) -> list[psutil.Process]:
    """The processes of a worker's session, orphans included, and its descendants that left the session."""
    members = set()
    with suppress(psutil.Error):
        members.update(psutil.Process(leader).children(recursive=True))
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader:
                members.add(psutil.Process(pid))
    return list(members)


def end_family(leader: int) -> None:
    for _ in range(2):  # the second pass takes what was forked during the first
        for member in family(leader):
            with suppress(psutil.Error):
                member.send_signal(signal.SIGKILL)


if __name__ == "__main__":
    watched: set[int] = set()
    for line in sys.stdin:
        (watched.add if line.startswith("+") else watched.discard)(int(line[1:]))
    for worker in watched:
        end_family(worker)
