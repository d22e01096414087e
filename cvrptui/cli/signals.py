"""Turns Ctrl-C and SIGTERM into a request to stop, so that the best solutions so far can be kept."""

import os
import signal
from types import FrameType
from typing import Self

from cvrptui.cli.output import ExitCode


class StopRequest:
    """While `abrupt` is set, a signal exits at once, since there is nothing yet to keep."""

    def __init__(self, abrupt: bool = False) -> None:
        self.exit_code: int | None = None
        self.abrupt = abrupt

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
        self.exit_code = ExitCode.INTERRUPTED if number == signal.SIGINT else ExitCode.TERMINATED
        if self.abrupt:
            os._exit(self.exit_code)  # an exception could land in a callback of the compiler, which drops it
