"""Work off the thread that answers keys."""

from collections.abc import Callable
from threading import Thread
from typing import Any, ClassVar, TypeVar

from textual.dom import DOMNode

from cvrptui.problem.errors import InputError

T = TypeVar("T")
MUST_FINISH = "must finish"  # names the threads that are not to be cut short


class Lane:
    """Does one job at a time. Of those that arrive meanwhile it keeps only the last, so it never lags.

    Textual's thread workers would not do: the process waits for them to end, and a download may hang.
    """

    active: ClassVar[set["Lane"]] = set()

    def __init__(self, owner: DOMNode, *, must_finish: bool = False) -> None:
        """With `must_finish`, quitting waits for the job in hand."""
        self._owner, self._must_finish = owner, must_finish
        self._next: Thread | None = None

    @property
    def busy(self) -> bool:
        return self in Lane.active

    def submit(
        self, work: Callable[[], T], done: Callable[[T], Any], failed: Callable[[str], Any] | None = None
    ) -> None:
        """`done` and `failed` are called on the app's thread. By default a failure is shown as a notice."""
        app = self._owner.app

        def run() -> None:
            try:
                app.call_later(self._finish, done, work())
            except Exception as error:  # whatever a damaged file raises must not end the app
                app.call_later(self._finish, failed or self._complain, explain(error))

        self._next = Thread(
            target=run, name=MUST_FINISH if self._must_finish else None, daemon=not self._must_finish
        )
        if not self.busy:
            self._start_next()

    def _start_next(self) -> None:
        thread, self._next = self._next, None
        if thread:
            Lane.active.add(self)
            thread.start()

    def _finish(self, callback: Callable[[Any], Any], result: Any) -> None:
        Lane.active.discard(self)
        if self._owner.is_attached and self._owner.app.is_running:
            self._start_next()
            callback(result)

    def _complain(self, message: str) -> None:
        self._owner.app.notify(message, severity="error")


def explain(error: Exception) -> str:
    return str(error) if isinstance(error, InputError | OSError) else f"{type(error).__name__}: {error}"
