"""A child process whose output is read without blocking, and which is ended with all that it started."""

import codecs
import os
import selectors
import signal
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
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
    """Started without a shell. Its stderr goes to `log`.

    When the `with` block ends, `count_cpu` is given the processor time of the program and its descendants.
    """

    def __init__(
        self,
        argv: Sequence[str],
        log: Callable[[str], None],
        count_cpu: Callable[[float], None],
        folder: Path | None = None,
    ) -> None:
        try:
            self._process = subprocess.Popen(
                argv,
                cwd=folder,
                env={**os.environ, "PYTHONUNBUFFERED": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                process_group=0,  # its own group, but our session, by which a batch finds what is left over
            )
        except OSError as error:
            where = f" in {folder}" if folder else ""
            raise InputError(
                f"cannot start {argv[0]}{where}: {error.strerror}. Check its path, and that it is executable."
            ) from None
        assert self._process.stdout
        assert self._process.stderr
        self._log = log
        self._count_cpu = count_cpu
        self._output, self._errors = (
            _Lines(self._process.stdout.fileno()),
            _Lines(self._process.stderr.fileno()),
        )
        self._selector = selectors.DefaultSelector()
        for stream in (self._output, self._errors):
            self._selector.register(stream.descriptor, selectors.EVENT_READ, stream)
        self._processes: set[psutil.Process] = set()  # the program and its descendants, as far as known
        self._last_error = ""
        self._cpu_at_exit = 0.0  # of the program, and of the descendants that it waited for
        self._cpu_at_signal = 0.0  # of the program and all its descendants, when a signal was last sent
        self.ended = False  # it has exited, and all of its output has been read

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.send(signal.SIGKILL)
        self._reap(wait=True)
        self._selector.close()
        self._process.__exit__(None, None, None)
        # The system's count at the exit leaves out descendants that were killed with the program.
        self._count_cpu(max(self._cpu_at_exit, self._cpu_at_signal))

    def read(self) -> list[str]:
        """The whole lines that have come on stdout, after a short wait if there are none."""
        # A child may keep the pipes open, so only the exit tells that nothing more is due.
        self.ended = self._reap(wait=False)
        pipes_open = bool(self._selector.get_map())
        if not pipes_open and not self.ended:
            time.sleep(_WAIT_SECONDS / 5)
        for key, _ in self._selector.select(_WAIT_SECONDS if pipes_open and not self.ended else 0):
            if not key.data.fill():
                self._selector.unregister(key.fd)
        if errors := self._errors.take(self.ended):
            self._log("\n".join(errors))
            self._last_error = next((line for line in reversed(errors) if line.strip()), self._last_error)
        return self._output.take(self.ended)

    def send(self, number: signal.Signals) -> None:
        """Signal its process group, and the descendants that have left the group."""
        self._note_processes()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)
        for process in self._processes:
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

    def _reap(self, wait: bool) -> bool:
        """Whether it has exited. Unlike Popen's own methods, wait4 tells the processor time that it used."""
        if self._process.returncode is None:
            try:
                pid, status, usage = os.wait4(self._process.pid, 0 if wait else os.WNOHANG)
            except ChildProcessError:  # the calling program ignores SIGCHLD, so the system keeps no record
                self._process.wait()
                return True
            if pid:
                self._process.returncode = os.waitstatus_to_exitcode(status)
                self._cpu_at_exit = usage.ru_utime + usage.ru_stime
        return self._process.returncode is not None

    def _note_processes(self) -> None:
        """Find the descendants, and read their processor time before a signal ends them."""
        pid = self._process.pid
        if self._process.returncode is None:
            with suppress(psutil.Error):
                program = psutil.Process(pid)
                self._processes.update([program, *program.children(recursive=True)])
        self._processes.update(_members_of_group(pid))
        self._cpu_at_signal = max(self._cpu_at_signal, self._cpu_at_exit + cpu_seconds_of(self._processes))


def cpu_seconds_of(processes: Iterable[psutil.Process]) -> float:
    """The processor time of those that still exist, with that of the children that they have waited for."""
    total = 0.0
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running():
                times = process.cpu_times()
                total += times.user + times.system + times.children_user + times.children_system
    return total


def _members_of_group(group: int) -> list[psutil.Process]:
    """This finds processes whose parent has exited, which are no longer anyone's descendants."""
    try:
        os.killpg(group, 0)
    except (ProcessLookupError, PermissionError):  # the usual case, which saves a look at every process
        return []
    members = []
    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            if os.getpgid(pid) == group:
                members.append(psutil.Process(pid))
    return members


class _Lines:
    """Gathers what arrives on a pipe, and gives it out in whole lines."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._text = ""

    def fill(self) -> bool:
        """Read what is waiting. Returns whether the pipe is still open."""
        data = os.read(self.descriptor, _BYTES_AT_ONCE)
        self._text += self._decoder.decode(data)
        return bool(data)

    def take(self, to_the_end: bool) -> list[str]:
        cut = len(self._text) if to_the_end or len(self._text) > _LONGEST_LINE else self._text.rfind("\n") + 1
        whole, self._text = self._text[:cut], self._text[cut:]
        return whole.splitlines()
