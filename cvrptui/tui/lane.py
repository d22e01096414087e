"""Work off the thread that answers keys."""

from collections.abc import Callable
from threading import Thread
from typing import Any, TypeVar

from textual.dom import DOMNode

from cvrptui.problem.errors import InputError

T = TypeVar("T")
THREAD_NAME = "lane"


class Lane:
    """Does one job at a time. Of those that arrive meanwhile it keeps only the last, so it never lags.

    Textual's thread workers would not do: the process waits for them to end, and a download may hang.
    """

    def __init__(self, owner: DOMNode, *, must_finish: bool = False) -> None:
        """With `must_finish`, quitting waits for the job in hand."""
        self._owner, self._must_finish = owner, must_finish
        self._next: Thread | None = None
        self.busy = False

    def submit(
        self, work: Callable[[], T], done: Callable[[T], Any], failed: Callable[[str], Any] | None = None
    ) -> None:
        """`done` or `failed` is called among the owner's messages. By default a failure is a notice."""

        def run() -> None:
            try:
                self._owner.call_later(self._finish, done, work())
            except Exception as error:  # whatever a damaged file raises must not end the app
                self._owner.call_later(self._finish, failed or self._complain, explain(error))

        self._next = Thread(target=run, name=THREAD_NAME, daemon=not self._must_finish)
        if not self.busy:
            self._start_next()

    def _start_next(self) -> None:
        thread, self._next, self.busy = self._next, None, self._next is not None
        if thread:
            thread.start()

    def _finish(self, callback: Callable[[Any], Any], result: Any) -> None:
        self._start_next()
        callback(result)

    def _complain(self, message: str) -> None:
        self._owner.app.notify(message, severity="error")


def explain(error: Exception) -> str:
    return str(error) if isinstance(error, InputError | OSError) else f"{type(error).__name__}: {error}"
