"""Runs the dashboard in a real terminal, and ends it when that terminal is closed."""

import asyncio
import gc
import os
import signal
import sys
import threading
import time

from cvrptui.tui.app import Dashboard
from cvrptui.tui.background import THREAD_NAME

_WATCH_SECONDS = 0.5
_GRACE_SECONDS = 60  # for a batch that is being started or a file that is being written


def run_in_terminal(app: Dashboard) -> int:
    """Returns the exit code."""
    # When a key comes in, a background thread must give up the interpreter lock within a millisecond.
    sys.setswitchinterval(0.001)
    # A full garbage collection delays keys noticeably. So it runs rarely, and skips the imported modules.
    gc.freeze()
    gc.set_threshold(10_000, 10, 50)
    hung_up = threading.Event()
    threading.Thread(target=_exit_on_hangup, args=[hung_up], daemon=True).start()
    signal.signal(signal.SIGHUP, lambda *_: hung_up.set())

    async def run() -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, app.exit, None, 128 + number)
        await app.run_async()

    asyncio.run(run())
    return app.return_code or 0


def _exit_on_hangup(hung_up: threading.Event) -> None:
    """Ends the process directly, because Textual would wait for ever on the dead terminal.

    Under nohup no SIGHUP arrives, so this also checks whether the terminal is still there.
    """
    while not hung_up.wait(_WATCH_SECONDS) and os.isatty(0):
        pass
    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME and not thread.daemon:
            thread.join(deadline - time.monotonic())
    os._exit(128 + signal.SIGHUP)
