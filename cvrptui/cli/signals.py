"""Turns Ctrl-C and SIGTERM into a request to stop, so that the best solutions so far can be kept."""

import os
import signal
from collections.abc import Callable
from types import FrameType
from typing import Self

from cvrptui.cli.output import ExitCode, say


class StopRequest:
    """While `abrupt` is set, a signal exits at once, since nothing would heed the request."""

    def __init__(self, abrupt: bool = False) -> None:
        self.exit_code: int | None = None
        self.abrupt = abrupt
        # If this is set, it saves what it can before such an exit, and a second signal is abrupt too.
        self.before_abrupt_exit: Callable[[], None] | None = None

    def __enter__(self) -> Self:
        wanted = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup means to carry on
            wanted.append(signal.SIGHUP)
        self._previous = {number: signal.signal(number, self._handle) for number in wanted}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def requested(self) -> bool:
        return self.exit_code is not None

    def _handle(self, number: int, _: FrameType | None) -> None:
        repeated = self.requested() and self.before_abrupt_exit is not None
        self.exit_code = ExitCode.INTERRUPTED if number == signal.SIGINT else ExitCode.TERMINATED
        if not (self.abrupt or repeated):
            return
        save, self.before_abrupt_exit, self.abrupt = self.before_abrupt_exit, None, False
        try:
            if save:
                save()
        except Exception as error:
            say(f"error: {error}")
        os._exit(self.exit_code)  # an exception could land in a callback of the compiler, which drops it
