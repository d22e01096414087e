"""Runs the dashboard in a real terminal, and ends it when that terminal goes."""

import asyncio
import gc
import os
import signal
import sys
import threading
import time

from cvrptui.tui.app import Dashboard
from cvrptui.tui.lane import THREAD_NAME

_WATCH_SECONDS = 0.5
_GRACE_SECONDS = 60  # for a batch that is being started or a file that is being written


def run_in_terminal(app: Dashboard) -> int:
    """Returns the exit code."""
    # A thread that reads files hands the interpreter back this soon when a key comes in.
    sys.setswitchinterval(0.001)
    # A full collection takes long enough to be felt, so it is made rare and spared all that was imported.
    gc.freeze()
    gc.set_threshold(10_000, 10, 50)
    hung_up = threading.Event()
    threading.Thread(target=_end_after, args=[hung_up], daemon=True).start()
    signal.signal(signal.SIGHUP, lambda *_: hung_up.set())

    async def run() -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, app.exit, None, 128 + number)
        await app.run_async()

    asyncio.run(run())
    return app.return_code or 0


def _end_after(hung_up: threading.Event) -> None:
    """No signal comes under nohup, so it also looks for itself. Textual would wait on the dead terminal."""
    while not hung_up.wait(_WATCH_SECONDS) and os.isatty(0):
        pass
    deadline = time.monotonic() + _GRACE_SECONDS
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME and not thread.daemon:
            thread.join(deadline - time.monotonic())
    os._exit(128 + signal.SIGHUP)
