import os
import subprocess
import sys
from pathlib import Path

import pytest

from cvrptui.cli import app


@pytest.mark.parametrize(
    "arguments", [("--debug", "solve", "nothing.vrp"), ("solve", "nothing.vrp", "--debug")]
)
def test_debug_logs_and_shows_the_traceback_before_or_after_the_command(cli, arguments):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert "cvrptui: version" in done.stderr
    assert "Traceback" in done.stderr
    assert done.stderr.splitlines()[-1].startswith("error: ")


def test_a_fault_of_our_own_is_one_line_that_points_to_debug(monkeypatch, capsys):
    monkeypatch.setattr(app, "app", lambda: 1 / 0)
    monkeypatch.setattr(app.gc, "freeze", lambda: None)
    with pytest.raises(SystemExit, match="1"):
        app.main()
    assert capsys.readouterr().err == (
        "unexpected error: ZeroDivisionError: division by zero. Add --debug to see where it happened.\n"
    )


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("sol", ["solve", "solvers"]),
        ("solve E-n2", ["E-n22-k4", "E-n23-k3"]),
        ("solve x --solver sr", ["sr-gcws"]),
    ],
)
def test_the_shell_completes_commands_instances_and_solvers(tmp_path, typed, offered):
    request = {
        "_CVRPTUI_COMPLETE": "complete_bash",
        "COMP_WORDS": f"cvrptui {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    command = Path(sys.executable).with_name("cvrptui")
    answer = subprocess.check_output([command], env=os.environ | request, cwd=tmp_path, text=True)
    assert answer.split() == offered
