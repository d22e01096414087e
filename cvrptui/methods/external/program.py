"""Another program, read without blocking and ended with all that it started."""

import codecs
import os
import selectors
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self

import psutil

from cvrptui.problem.errors import InputError

_WAIT_SECONDS = 0.025
_BYTES_AT_ONCE = 1 << 20  # all that a pipe can hold
_LONGEST_LINE = 1 << 24


class Program:
    """Started without a shell. Its stderr goes to `log`."""

    def __init__(self, argv: Sequence[str], log: Callable[[str], None], folder: Path | None = None) -> None:
        try:
            self._process = subprocess.Popen(
                argv,
                cwd=folder,
                env={**os.environ, "PYTHONUNBUFFERED": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                process_group=0,  # but in this session, where a batch's guardian looks for it
            )
        except OSError as error:
            where = f" in {folder}" if folder else ""
            raise InputError(
                f"cannot start {argv[0]}{where}: {error.strerror}. Check its path, and that it is executable."
            ) from None
        assert self._process.stdout
        assert self._process.stderr
        self._log = log
        self._output, self._errors = (
            _Lines(self._process.stdout.fileno()),
            _Lines(self._process.stderr.fileno()),
        )
        self._selector = selectors.DefaultSelector()
        for stream in (self._output, self._errors):
            self._selector.register(stream.descriptor, selectors.EVENT_READ, stream)
        self._descendants: set[psutil.Process] = set()
        self._last_error = ""
        self.ended = False  # it has exited, and all of its output has been read

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.send(signal.SIGKILL)
        self._selector.close()
        self._process.__exit__(None, None, None)

    def read(self) -> list[str]:
        """The whole lines that have come on stdout, after a short wait if there are none."""
        # A child may keep the pipes open, so only the exit tells that nothing more is due.
        self.ended = self._process.poll() is not None
        if not self._selector.get_map() and not self.ended:
            time.sleep(_WAIT_SECONDS / 5)
        for key, _ in self._selector.select(
            _WAIT_SECONDS if self._selector.get_map() and not self.ended else 0
        ):
            if not key.data.fill():
                self._selector.unregister(key.fd)
        if errors := self._errors.take(self.ended):
            self._log("\n".join(errors))
            self._last_error = next((line for line in reversed(errors) if line.strip()), self._last_error)
        return self._output.take(self.ended)

    def send(self, number: signal.Signals) -> None:
        """To its process group, and to descendants that have left the group."""
        if self._process.returncode is None:
            with suppress(psutil.Error):
                self._descendants.update(psutil.Process(self._process.pid).children(recursive=True))
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)
        for process in self._descendants:
            with suppress(psutil.Error, ProcessLookupError):
                if os.getpgid(process.pid) != self._process.pid:
                    process.send_signal(number)

    def require_success(self, name: str) -> None:
        code = self._process.returncode
        if code:
            how = f"exited with code {code}" if code > 0 else f"died ({signal.strsignal(-code)})"
            raise InputError(
                f"{name} {how}" + (f": {self._last_error.strip():.300}" if self._last_error else "")
            )


class _Lines:
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._text = ""

    def fill(self) -> bool:
        """Returns whether the pipe is still open."""
        data = os.read(self.descriptor, _BYTES_AT_ONCE)
        self._text += self._decoder.decode(data)
        return bool(data)

    def take(self, to_the_end: bool) -> list[str]:
        cut = len(self._text) if to_the_end or len(self._text) > _LONGEST_LINE else self._text.rfind("\n") + 1
        whole, self._text = self._text[:cut], self._text[cut:]
        return whole.splitlines()
