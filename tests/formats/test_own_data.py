"""Every case of tests/data/own-data, untidy and fleets has the outcome that expected.csv gives."""

import csv
import json
import shlex

import pytest
from samples import OWN_DATA
from typer.testing import CliRunner

from cvrptui.cli.app import app
from cvrptui.problem.errors import InputError

CASES = [
    pytest.param(folder, case, id=f"{folder.name}/{case['file']} {case['options']}".strip())
    for folder in (OWN_DATA, OWN_DATA.with_name("untidy"), OWN_DATA.with_name("fleets"))
    for case in csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines())
]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_the_outcome_is_the_expected_one(folder, case, monkeypatch):
    monkeypatch.chdir(folder)
    words = ["solve", case["file"], *shlex.split(case["options"]), "--iterations", "5000", "--json"]
    result = CliRunner().invoke(app, words)
    if case["exit"] == "2":
        assert isinstance(result.exception, InputError)
        assert case["message_has"] in str(result.exception)
    else:
        assert result.exit_code == 0, result.exception
        assert case["message_has"] in " ".join(result.stderr.split())
        record = json.loads(result.stdout)
        if case["cost"]:
            assert record["cost"] == pytest.approx(float(case["cost"]), abs=0.005)
        if case.get("left_out"):
            assert len(record["unserved"]) == int(case["left_out"])
