"""Runs a command in the test's own process, which is far quicker than starting another."""

import gc
import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest import mock

import pytest

from cvrptui.cli.app import main


def run_command(*arguments):
    words, stdout, stderr = ["cvrptui", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        mock.patch.object(sys, "argv", words),
        mock.patch.multiple(gc, freeze=mock.DEFAULT, set_threshold=mock.DEFAULT),
        redirect_stdout(stdout),
        redirect_stderr(stderr),
        pytest.raises(SystemExit) as ended,
    ):
        main()
    assert "unexpected error" not in stderr.getvalue(), stderr.getvalue()
    return CompletedProcess(words, ended.value.code, stdout.getvalue(), stderr.getvalue())
