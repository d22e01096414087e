"""The benchmarks with real fleets: their names, their records, and getting their files."""

import os
from pathlib import Path

import pytest
from mirror import serving
from samples import edited, parsed

from cvrptui.formats.downloading import Downloader
from cvrptui.formats.reading import read_instance
from cvrptui.formats.solution import read_solution
from cvrptui.library.catalogue import (
    FLEET_SETS,
    entries,
    entry_named,
    fleet_entries,
    identify,
    select_entries,
)
from cvrptui.library.fetching import fetch
from cvrptui.library.finding import NotInstalledError, best_known_solution, expand, locate
from cvrptui.library.importing import import_instances
from cvrptui.library.listing import select_listings
from cvrptui.library.loading import load_instance
from cvrptui.library.mirrors import download_addresses
from cvrptui.library.reference import apply_conventions
from cvrptui.library.store import installed_fleets
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem


@pytest.fixture
def benchmarks():
    folder = os.environ.get("CVRPTUI_TEST_FLEETS")
    if not folder:
        pytest.skip("set CVRPTUI_TEST_FLEETS to a folder of the benchmarks with real fleets")
    return Path(folder).resolve()


@pytest.mark.parametrize("set_name", FLEET_SETS)
def test_the_checker_accepts_each_published_solution_at_the_catalogues_cost(benchmarks, set_name):
    files = sorted((benchmarks / set_name).glob("*.vrp"))
    assert files
    for file in files:
        entry, instance = entry_named(f"{set_name}/{file.stem}"), read_instance(file)
        written = read_solution(file.with_suffix(".sol"))
        verdict = check(Problem(instance, entry.rounding, Fleet(instance.vehicles)), written.routes)
        assert (verdict.messages, verdict.cost) == ([], pytest.approx(entry.bks, abs=0.005)), file
        assert written.scale_of(verdict.cost), file
    assert identify(instance) == entry


def test_solomon_and_gh200_come_with_the_install_in_their_text_format():
    files = installed_fleets()
    assert (len(fleet_entries()), len(files)) == (857, 56 + 60)
    assert [name for name, path in files.items() if identify(read_instance(path)) != entry_named(name)] == []


@pytest.mark.parametrize(
    ("options", "bks", "fleet"),
    [
        ({}, 1637.7, "free"),
        ({"fleet": 25}, 1637.7, "free"),
        ({"fleet": "fewest", "rounding": "exact"}, 1645.79, "exactly 19"),
        ({"fleet": "fewest"}, None, None),
        ({"rounding": "exact"}, None, None),
        ({"fleet": 30}, None, None),
        ({"capacity": 300}, None, None),
        ({"open_routes": True}, None, None),
    ],
    ids=str,
)
def test_each_record_holds_only_under_its_own_rules(options, bks, fleet):
    _, reference = apply_conventions(load_instance(installed_fleets()["R101"], options), options)
    assert (reference and reference.bks, reference and str(reference.fleet)) == (bks, fleet)


@pytest.mark.parametrize(("old", "new"), [(" 161 ", " 160 "), (" 25 ", " 26 "), ("171          10", "171 9")])
def test_an_edited_copy_is_not_known(old, new):
    text = installed_fleets()["R101"].read_text()
    assert identify(parsed(text.replace("R101", "mine"))).name == "R101"
    assert identify(parsed(edited(old, new, text), "R101.txt")) is None


def test_an_option_takes_away_the_cost_of_a_file_that_is_known_by_its_digest(benchmarks):
    file = benchmarks / "HFVRP" / "X110-HD.vrp"
    problem, reference = apply_conventions(load_instance(file, {}))
    assert (problem.rounding, reference.bks) == ("exact", 1585934.14)
    assert apply_conventions(load_instance(file, {"max_stops": 50}))[1] is None


def test_a_name_that_two_sets_have_needs_its_set(tmp_path):
    for ask in (lambda name: locate(name, tmp_path), select_entries):
        with pytest.raises(InputError, match="Say which you mean: GH1000/C1_10_1 or PCVRPTW/C1_10_1"):
            ask("c1_10_1")
    with pytest.raises(NotInstalledError, match="fetch PCVRPTW/C1_10_1"):
        locate("pcvrptw/c1_10_1", tmp_path)
    assert locate("solomon/c101", tmp_path) == locate("C101", tmp_path)
    assert download_addresses(entry_named("GH1000/C1_10_1"), "sol")[0].endswith("/VRPTW/C1_10_1.sol")


def test_a_pattern_reaches_the_real_fleets_only_if_nothing_else_matches(tmp_path):
    assert expand("X-n524*", tmp_path) == ["X-n524-k153"]
    assert expand("VRPB/X-n524-5*", tmp_path) == ["X-n524-50-k125"]
    assert expand("RC10[12]", tmp_path) == ["RC101", "RC102"]
    assert (expand("solomon/r101", tmp_path), len(expand("solomon", tmp_path))) == (["R101"], 56)
    assert select_entries("all") == list(entries())


def test_the_list_has_one_row_for_each_set(tmp_path):
    rows = {row.name: row for row in select_listings(["all"], tmp_path) if row.set in FLEET_SETS}
    assert (set(rows), rows["Solomon"].instances, rows["HFVRP"].path) == (set(FLEET_SETS), 56, None)
    assert [row.name for row in select_listings(["PR11A"], tmp_path)] == ["MDVRPTW/PR11A", "SDVRPTW/PR11A"]
    assert len(select_listings(["GH200"], tmp_path)) == 60


def namesakes(benchmarks):
    files = [f"{group}/PR11A.{kind}" for group in ("MDVRPTW", "SDVRPTW") for kind in ("vrp", "sol")]
    return {file: (benchmarks / file).read_bytes() for file in files}


def assert_installed_with_solutions(outcomes, workspace):
    names = ["MDVRPTW/PR11A", "SDVRPTW/PR11A"]
    assert list(outcomes) == [(name, "added", "with its best-known solution") for name in names]
    for name in names:
        problem, reference = apply_conventions(read_instance(locate(name, workspace)))
        verdict = check(problem, read_solution(best_known_solution(name)).routes)
        assert (reference.name, verdict.status, reference.is_hit(verdict.cost)) == (name, "ok", True)


def test_fetching_keeps_namesakes_apart(benchmarks, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    answers = {f"/{file}": [data] for file, data in namesakes(benchmarks).items()}
    answers["/PR11A.vrp"] = answers["/SDVRPTW/PR11A.vrp"] * 2
    with serving(answers) as server:
        outcomes = fetch(["PR11A*"], mirrors=[server.url], downloader=Downloader(10, (0, 0)))
    assert_installed_with_solutions(outcomes, tmp_path)


def test_importing_keeps_namesakes_apart_and_so_does_a_grid(benchmarks, tmp_path, command):
    for file, data in namesakes(benchmarks).items():
        (tmp_path / "got" / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "got" / file).write_bytes(data)
    assert_installed_with_solutions(import_instances(tmp_path / "got"), tmp_path)
    (tmp_path / "g.toml").write_text('instances = ["PR11A*"]\n[[solver]]\nuse = "ruin-recreate"\n')
    planned = command("batch", "g.toml", "--dry-run")
    assert planned.returncode == 0, planned.stderr
    assert "MDVRPTW/PR11A, ruin-recreate" in planned.stdout
