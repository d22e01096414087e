"""Runs slow work in a thread, so that the dashboard goes on answering keys."""

import logging
import time
from collections.abc import Callable
from threading import Thread
from typing import Any, TypeVar

from textual.dom import DOMNode

from cvrptui.problem.errors import InputError

T = TypeVar("T")
THREAD_NAME = "background"
_REST_FACTOR = 4  # a queue rests this many times as long as its last job computed

logger = logging.getLogger(__name__)


class BackgroundQueue:
    """Runs one job at a time. Of the jobs submitted meanwhile it keeps only the last, so it never lags.

    Textual's thread workers do not suit: the process waits for them before it exits, and a download may hang.
    """

    def __init__(self, owner: DOMNode, *, must_finish: bool = False) -> None:
        """With `must_finish`, quitting the dashboard waits for the job that is running."""
        self._owner, self._must_finish = owner, must_finish
        self._waiting: Thread | None = None
        self._rested_at = 0.0
        self.busy = False

    @property
    def is_rested(self) -> bool:
        """Work that repeats waits for this, so that it leaves most of a core to the solvers and the keys."""
        return not self.busy and time.monotonic() >= self._rested_at

    def submit(
        self,
        work: Callable[[], T],
        on_done: Callable[[T], Any] = lambda result: None,
        on_error: Callable[[str], Any] | None = None,
    ) -> None:
        """The callbacks run on the app's own thread. Without `on_error`, an error becomes a notification."""

        def run() -> None:
            try:
                result = work()
                self._rested_at = time.monotonic() + _REST_FACTOR * time.thread_time()
                self._owner.call_later(self._finish, on_done, result)
            except Exception as error:  # whatever a damaged file raises must not end the app
                logger.debug("A background job failed", exc_info=True)
                self._owner.call_later(self._finish, on_error or self._notify_error, describe_error(error))

        self._waiting = Thread(target=run, name=THREAD_NAME, daemon=not self._must_finish)
        if not self.busy:
            self._start_waiting_job()

    def _start_waiting_job(self) -> None:
        thread, self._waiting = self._waiting, None
        self.busy = thread is not None
        if thread:
            thread.start()

    def _finish(self, callback: Callable[[Any], Any], result: Any) -> None:
        self._start_waiting_job()
        callback(result)

    def _notify_error(self, message: str) -> None:
        self._owner.app.notify(message, severity="error")


def describe_error(error: Exception) -> str:
    """An unexpected error is given with its type, since its message alone may say little."""
    return str(error) if isinstance(error, InputError | OSError) else f"{type(error).__name__}: {error}"
