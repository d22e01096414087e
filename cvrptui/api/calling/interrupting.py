"""Letting a script or a notebook end a search with Ctrl-C, and still get its result."""

import signal
import threading
from typing import Self


class CtrlC:
    """Within its `with` block, Ctrl-C only sets `pressed`. A second one raises KeyboardInterrupt as usual."""

    def __init__(self) -> None:
        self.pressed = False
        self._listening = False

    def __enter__(self) -> Self:
        # Only the main thread gets signals, and a program's own handler is left alone.
        in_main_thread = threading.current_thread() is threading.main_thread()
        self._listening = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if self._listening:
            signal.signal(signal.SIGINT, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        if self._listening:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _note(self, *_: object) -> None:
        self.pressed = True
        signal.signal(signal.SIGINT, signal.default_int_handler)
