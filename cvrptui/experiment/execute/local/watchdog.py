"""A small process that kills a batch's workers, and all that they started, when the batch itself dies.

The batch writes +PID to its input when it starts a worker, and -PID when it has stopped one. However the
batch dies, that input closes, and the watchdog kills the workers that are still listed. A thread inside each
worker could not do this, because a hung solver may hold the GIL.
"""

import os
import signal
import sys
from contextlib import suppress

import psutil


def process_tree(leader: int) -> list[psutil.Process]:
    """The processes of a worker's session, orphans included, and its descendants that left the session."""
    members = set()
    with suppress(psutil.Error):
        members.update(psutil.Process(leader).children(recursive=True))
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getsid(pid) == leader:
                members.add(psutil.Process(pid))
    return list(members)


def kill_process_tree(leader: int) -> None:
    for _ in range(2):  # the second pass catches processes that were forked during the first
        for member in process_tree(leader):
            with suppress(psutil.Error):
                member.send_signal(signal.SIGKILL)


if __name__ == "__main__":
    watched: set[int] = set()
    for line in sys.stdin:
        (watched.add if line.startswith("+") else watched.discard)(int(line[1:]))
    for worker in watched:
        kill_process_tree(worker)
