"""Every case of tests/data/own-data gives the optimal cost, or the message, that expected.csv lists."""

import csv
import json
import shlex

import pytest
from samples import OWN_DATA
from typer.testing import CliRunner

from cvrptui.cli.app import app
from cvrptui.problem.errors import InputError

CASES = list(csv.DictReader((OWN_DATA / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['options']}".strip())
def test_the_outcome_is_the_expected_one(case, monkeypatch):
    monkeypatch.chdir(OWN_DATA)
    words = ["solve", case["file"], *shlex.split(case["options"]), "--iterations", "5000", "--json"]
    result = CliRunner().invoke(app, words)
    if case["exit"] == "2":
        assert isinstance(result.exception, InputError)
        assert case["message_has"] in str(result.exception)
    else:
        assert result.exit_code == 0, result.exception
        assert case["message_has"] in " ".join(result.stderr.split())
        assert json.loads(result.stdout)["cost"] == pytest.approx(float(case["cost"]), abs=0.005)
