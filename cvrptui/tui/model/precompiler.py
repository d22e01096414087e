"""Has the default solver compiled in another process, while the user is still choosing what to run."""

import subprocess


class Precompiler:
    def __init__(self) -> None:
        self.compiling = False
        self._process: subprocess.Popen[bytes] | None = None

    def run(self) -> None:
        """Returns when the solver is compiled, so call it in a BackgroundQueue."""
        from cvrptui.methods import precompiling  # imported late, for a quick start

        if not precompiling.needs_precompiling():
            return
        with precompiling.start_process() as process:
            assert process.stdout
            self._process = process
            self.compiling = bool(process.stdout.readline())
            process.wait()
            self.compiling = False

    def stop(self) -> None:
        """What has been compiled by then stays in the cache."""
        if self._process:
            self._process.kill()
            self._process.wait()
