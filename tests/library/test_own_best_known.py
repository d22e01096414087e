"""Which best-known cost holds: the catalogue's only under its own rules, or else the user's."""

import shutil

import pytest
from samples import CLEAN

import cvrptui
from cvrptui.formats.solution import format_solution
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.library.finding import locate

ALONE = [[customer] for customer in range(1, 8)]


def bks_for(instance, **options):
    return cvrptui.check(instance, [], **options).bks


@pytest.mark.parametrize(
    "rule",
    [
        {"open_routes": True},
        {"vehicle_cost": 5},
        {"max_stops": 20},
        {"max_distance": 500},
        {"fleet": "fewest"},
        {"fleet": "exactly 6"},
        {"capacity": 110},
    ],
)
def test_a_benchmarks_cost_is_not_shown_under_other_rules(rule):
    assert bks_for("A-n32-k5", **rule) is None


@pytest.mark.parametrize("rule", [{"fleet": "exactly 5"}, {"open_routes": False}, {"vehicle_cost": 0}])
def test_it_is_shown_under_its_own_rules_spelled_out(rule):
    assert bks_for("A-n32-k5", **rule) == 784


def test_other_rules_keep_the_benchmarks_rounding(tmp_path):
    # E-n51-k5 has CMT1's data, whose distances are exact though its file says EUC_2D.
    shutil.copy(locate("E-n51-k5", tmp_path), tmp_path / "CMT1.vrp")
    assert cvrptui.check(tmp_path / "CMT1.vrp", [], open_routes=True).rounding == "exact"


def test_the_user_gives_a_cost():
    result = cvrptui.solve("A-n32-k5", "cws", bks=700, fleet="free")
    assert (result.bks, result.gap) == (700, pytest.approx(100 * (result.cost / 700 - 1)))


@pytest.fixture
def week(tmp_path):
    (tmp_path / "week.vrp").write_text(CLEAN)
    return tmp_path / "week.vrp"


def test_a_solution_beside_the_file_is_checked_and_serves(week):
    cost = cvrptui.check(week, ALONE).cost
    week.with_suffix(".sol").write_text(format_solution(ALONE, cost))
    assert bks_for(week) == cost
    assert bks_for(week, bks=5) == 5
    with pytest.warns(UserWarning, match="week.sol: its routes cost .* not what it states"):
        assert bks_for(week, open_routes=True) is None


@pytest.mark.parametrize("text", ["Route #1: 1 2\n", "<html>"])
def test_a_broken_solution_beside_the_file_is_named_and_passed_over(week, text):
    week.with_suffix(".sol").write_text(text)
    with pytest.warns(UserWarning, match="week.sol.*does not serve"):
        assert bks_for(week) is None


def test_a_benchmarks_solution_does_not_pass_for_the_users_own(tmp_path):
    solved = cvrptui.solve("E-n13-k4", "cws")
    (tmp_path / "E-n13-k4.vrp").write_text(format_instance(cvrptui.read_instance("E-n13-k4")))
    solved.save(tmp_path / "E-n13-k4.sol")
    assert bks_for(tmp_path / "E-n13-k4.vrp", capacity=99_000) is None
