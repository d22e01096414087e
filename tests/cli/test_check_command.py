import json

import pytest
from mirror import OPTIMUM_OF_E_N13_K4

RECTANGLE = "x,y,demand\n0,0,0\n3,0,4\n3,4.2,5\n0,4.2,6\n"


@pytest.fixture
def check(cli, tmp_path):
    def check(solution, *options, instance="shops.csv"):
        (tmp_path / "shops.csv").write_text(RECTANGLE)
        (tmp_path / "a.sol").write_text(solution)
        return cli("check", instance, "a.sol", *options)

    return check


def test_a_best_known_solution(check):
    done = check(OPTIMUM_OF_E_N13_K4, instance="E-n13-k4")
    assert done.returncode == 0
    assert "247 with 4 vehicles" in done.stdout
    assert "0.00% to the best known" in done.stdout


def test_costs_under_each_rounding_and_a_cost_stated_under_another(check):
    done = check("Route #1: 1 2\nRoute #2: 3\nCost 24", "--capacity", 10, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["loads"]) == (1, "ok", [9, 6])
    assert result["costs"] == pytest.approx(
        {"round": 20, "exact": 20.7614, "ceil": 24, "trunc": 20, "dimacs": 20.7}, abs=1e-4
    )
    assert "right with --rounding ceil" in result["violations"][0]


def test_every_violation_is_printed(check):
    done = check("Route #1: 2 3 9", "--capacity", 10)
    assert done.returncode == 1
    for violation in ("no customer 9", "customer 1 is missing", "route 1 carries 11"):
        assert violation in done.stdout


def test_an_unreadable_solution_is_bad_input(check):
    done = check("Route #1: one", "--capacity", 10)
    assert (done.returncode, done.stdout) == (2, "")
    assert "a.sol:1" in done.stderr
