"""Finding OSRM's programs and profiles, and starting a program so that it ends when we do."""

import logging
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from cvrptui.problem.errors import InputError

_PROGRAMS = ("extract", "partition", "customize", "routed")
_PROFILE_FOLDERS = ("share/profiles", "share/osrm/profiles", "profiles")  # of the wheel, an install, a build
_TRUCK = Path(__file__).with_name("truck.lua")
# Waits until its input closes, which it does however we die. Then it kills its own process group.
_GUARD = ("/bin/sh", "-c", "read -r line; kill -s KILL 0")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Osrm:
    folder: Path  # of its programs

    def program(self, name: str) -> Path:
        return self.folder / f"osrm-{name}"

    @property
    def version(self) -> str:
        with self.running("routed", "--version") as process:
            return process.communicate()[0].strip()

    @property
    def profile_folder(self) -> Path:
        for folder in (self.folder.parent / name for name in _PROFILE_FOLDERS):
            if (folder / "car.lua").is_file():
                return folder
        raise InputError(
            f"OSRM is in {self.folder}, but its profiles, such as car.lua, are not in "
            f"{self.folder.parent / _PROFILE_FOLDERS[1]}. Put them there, or run: {_install_command()}"
        )

    def profile_script(self, profile: str) -> Path:
        return _TRUCK if profile == "truck" else self.profile_folder / f"{profile}.lua"

    @contextmanager
    def running(self, name: str, *arguments: str | Path) -> Iterator["subprocess.Popen[str]"]:
        """The program is killed at the end of the block, or when this process dies, even by SIGKILL."""
        command = [self.program(name), *arguments]
        _log.debug("running %s", shlex.join(map(str, command)))
        variables = {"LUA_PATH": f"{self.profile_folder}/?.lua;;", "DISABLE_ACCESS_LOGGING": "1"}
        with subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0) as guard:
            try:
                process = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    env=os.environ | variables,
                    process_group=guard.pid,
                    text=True,
                    errors="replace",
                )
            except OSError as error:
                raise InputError(f"{command[0]} cannot be started: {error.strerror}.") from None
            with process:
                try:
                    yield process
                finally:
                    process.kill()


def find_osrm() -> Osrm:
    for folder in _program_folders():
        if all(os.access(Osrm(folder).program(name), os.X_OK) for name in _PROGRAMS):
            return Osrm(folder)
    raise InputError(
        f"--roads with a map needs OSRM, which is not installed and not on PATH. Run: {_install_command()}"
    )


def failure_reason(lines: list[str], exit_code: int) -> str:
    """The gist of a failed program's output."""
    if exit_code == -9:
        return "it was killed, probably for lack of memory"
    errors = [line for line in lines if "[error]" in line or "what():" in line] or lines
    last = errors[-1].split("[error]")[-1].split("what():")[-1].split(" (at ")[0] if errors else ""
    return last.replace("\x1b[0m", "").strip().rstrip(".") or f"it ended with the code {exit_code}"


def _program_folders() -> Iterator[Path]:
    wheel = find_spec("osrm")  # never imported: its extension module may be for another Python
    if wheel and wheel.origin:
        yield Path(wheel.origin).with_name("bin")
    yield _unpacked_wheel() / "osrm" / "bin"
    if on_path := shutil.which("osrm-routed"):
        yield Path(on_path).resolve().parent


def _unpacked_wheel() -> Path:
    return Path(sys.prefix, "osrm")


def _install_command() -> str:
    """The wheel is tagged for Python 3.12 and later, but its programs need no Python."""
    words = [sys.executable, "-m", "pip", "install", "osrm-bindings"]
    if sys.version_info < (3, 12):
        words += ["--no-deps", "--only-binary", ":all:", "--python-version", "3.12"]
        words += ["--target", str(_unpacked_wheel())]
    return shlex.join(words)
