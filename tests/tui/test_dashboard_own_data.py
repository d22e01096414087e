"""Opening a file from anywhere, giving it options, and finding them again later."""

import json
import tomllib
from threading import Event

import pytest
import xlsxwriter
from batches import prepare_file
from driving import BEST, dashboard, driven, past_batch
from made_up_batches import made_up

import cvrptui
from cvrptui.experiment.execute import launching
from cvrptui.methods.attempt import Attempt, TracePoint
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import OPTIONS, check_options
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.tui.model.folders import list_folder
from cvrptui.tui.model.instances import list_instances
from cvrptui.tui.model.option_fields import FIELDS, parse_fields
from cvrptui.tui.model.saved_options import FILE_NAME, SavedOptions
from cvrptui.tui.widgets.launch import solver_picker

ORDERS = "Kunde;Ost;Nord;[b]Menge[/];Notiz\nBäck;3;4;2;[red]früh\nLager;0;0;0;\nKiosk;6;8;2;\n"
SHOPS = "name,x,y,demand\nDepot,0,0,0\nMill,3,4,2\nKiosk,6,8,2\n"


@pytest.fixture
def workspace(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


@pytest.fixture
def launched(workspace, monkeypatch):
    """The grids that the dashboard starts. It is shown a stored batch in place of a new one."""
    grids, problem = [], Problem(cvrptui.read_instance("E-n22-k4"), "round")

    def launch(grid, _, workers):
        grids.append(grid)
        return past_batch(workspace, problem).folder

    monkeypatch.setattr(launching, "launch", launch)
    return grids


def test_every_option_survives_the_form():
    options = check_options(
        {
            "capacity": {"kg": 7.5, "Volume, m3": 2}, "columns": {"demand": "a=b", "distance": "km"},
            "matrix": "km.csv", "vehicles": "vans.csv", "shift": "8:00-17:00", "trips": "unlimited",
            "depot": "52.5,13.4", "demand": 0, "sheet": "2026", "open_routes": False, "vehicle_cost": 10,
            "max_distance": 99.5, "service_time": 2, "max_stops": 4, "fleet": "exactly 3", "rounding": "ceil",
            "bks": 12.25,
        }
    )  # fmt: skip
    assert {field.key for field in FIELDS} == set(OPTIONS)
    assert parse_fields({field: field.format(options) for field in FIELDS}) == options


@driven
async def test_a_file_from_anywhere_is_set_up_run_remembered_and_saved_as_a_grid(
    tmp_path, workspace, launched
):
    path = tmp_path / "my [b]files" / "week 12.csv"
    path.parent.mkdir()
    path.write_text(ORDERS, encoding="utf-8")
    columns = {"name": "Kunde", "x": "Ost", "y": "Nord", "demand": "[b]Menge[/]"}
    entry = {"use": str(path), "capacity": 4, "columns": columns, "depot": "Lager", "open_routes": True}
    async with dashboard(workspace) as user:
        await user.do("o../my\t", r"my \[b\]files/(?s:.*)week 12\.csv +\d+ bytes")
        await user.do("\r", r"\[b\]Menge\[/\](?s:.*)\[red\]früh(?s:.*)✗ week 12\.csv")
        await user.do("\r", "✗ week 12")  # it cannot be saved like this
        await user.click("capacity ")
        await user.type("4↓↓Lager\t\x15k↓\x15o↓\x15n↓↓↓\x15←←\t→")
        await user.see(r"2 customers(?s:.*)Ready to run.* open routes")
        await user.matches_snapshot("instance-form")
        await user.do("\x12", "By solver")
    assert [grid["instances"] for grid in launched] == [[entry]]

    async with dashboard(workspace) as user:
        await user.see(r"week 12 \* +2 +100%")
        await user.do("\t/cws\rw\r", "Saved my-grid.toml")
        assert tomllib.loads((workspace / "my-grid.toml").read_text())["instances"] == [entry]
        instance = prepare_file(workspace / "my-grid.toml", workspace).problems["week 12"].instance
        assert (instance.labels[0], instance.open_routes) == ("Lager", True)
        await user.type("b\x1bdy")
        await user.wait_until_idle()
        assert "week 12" not in user.screen
    assert SavedOptions(workspace).load() == ({}, [])
    assert path.exists()


@driven
async def test_the_form_asks_for_the_sheet_and_shows_errors_and_warnings(workspace):
    with xlsxwriter.Workbook(workspace / "days.xlsx") as book:
        for day, customers in (("Monday", 1), ("Tuesday", 3)):
            sheet = book.add_worksheet(day)
            sheet.write_row(0, 0, ["name", "x", "y", "demand"])
            for row in range(customers + 1):
                sheet.write_row(row + 1, 0, [f"{day} {row}", 100 * row, 200, min(row, 1)])
    async with dashboard(workspace) as user:
        await user.do("odays\r", "✗ days.xlsx(?s:.*)--sheet")
        await user.do("t", "3 customers(?s:.*)Tuesday 1(?s:.*)--capacity")
        await user.do("\rten\t\r", "capacity must be a number")  # and the focus returns there
        await user.do("\x152\t\t↓↓↓5", "Ready to run(?s:.*)! days: service times have no effect")
        await user.do("\r", "e shows 1 warning")
        await user.wait_until_idle()
    saved = {"./days.xlsx": {"capacity": 2, "sheet": "Tuesday", "service_time": 5}}
    assert SavedOptions(workspace).load() == (saved, [])


@driven
async def test_a_benchmark_under_other_rules_has_no_bks_and_shows_its_distance(workspace):
    rules = {"open_routes": True, "vehicle_cost": 100}
    (workspace / FILE_NAME).write_text(json.dumps({"E-n22-k4": rules}))
    problem = Problem(cvrptui.read_instance("E-n22-k4", **rules), "round")
    verdict = check(problem, BEST)
    trace = [TracePoint(1.0, 1, verdict.cost, 4, "ok")]
    attempt = Attempt(
        "ok",
        seconds=2.0,
        solution=Solution.of(problem.instance, BEST),
        distance=verdict.distance,
        trace=trace,
    )
    made_up(workspace / "runs" / "b", lambda run: attempt, **rules)
    cost, distance = f"{verdict.distance + 400:.0f}", f"{verdict.distance:.0f}"
    async with dashboard(workspace) as user:
        await user.do("/E-n22\r", r"E-n22-k4 \* +21 +94% +│")
        await user.do("2", rf"Cost +Distance(?s:.*) {cost} +{distance} ")
        await user.do("\r", rf"cost {cost}  distance {distance}\s+Rules: open routes, a cost of 100")
        await user.do("j", rf"all .* {distance} (?s:.*)7 → 9, and the")
        assert "0.00%" not in user.screen
        await user.do("b", "No best-known solution")
        await user.do("x", r"\.xlsx")


@pytest.mark.parametrize("text", ["", "{", "[]", "\udcff", "[" * 100_000], ids=range(5))
def test_a_damaged_store_is_set_aside(workspace, text):
    damaged = text.encode(errors="surrogateescape")
    (workspace / FILE_NAME).write_bytes(damaged)
    saved = SavedOptions(workspace)
    options, [warning] = saved.load()
    assert (options, "cannot be read" in warning) == ({}, True)
    saved.change("A-n32-k5", {"max_stops": 3})
    saved.save()
    assert SavedOptions(workspace).load() == ({"A-n32-k5": {"max_stops": 3}}, [])
    assert (workspace / FILE_NAME).with_suffix(".damaged").read_bytes() == damaged


def test_one_bad_entry_costs_no_other_and_two_dashboards_keep_each_others_choices(workspace):
    stored = {"a": {"capacity": -1}, "b": 3, "c": {"capacity": 2}}
    (workspace / FILE_NAME).write_text(json.dumps(stored))
    dashboards = {"d": SavedOptions(workspace), "e": SavedOptions(workspace)}
    for use, saved in dashboards.items():
        saved.change(use, {"demand": 1})
        saved.save()
    options, warnings = SavedOptions(workspace).load()
    assert (list(options), len(warnings)) == (["c", "d", "e"], 2)
    assert json.loads((workspace / FILE_NAME).read_text()).items() >= stored.items()


def test_choices_hold_although_the_store_cannot_be_written(workspace):
    (workspace / FILE_NAME).mkdir()
    saved = SavedOptions(workspace)
    saved.change("A-n32-k5", {"max_stops": 3})
    with pytest.raises(InputError, match="only until you quit"):
        saved.save()
    assert saved.load()[0] == {"A-n32-k5": {"max_stops": 3}}


def test_opened_files_of_one_name_run_together_and_a_missing_one_says_so(tmp_path, workspace):
    paths = [tmp_path / folder / "shops.csv" for folder in ("a", "b", "gone")]
    for path in paths[:2]:
        path.parent.mkdir()
        path.write_text(SHOPS)
    entries = list_instances(workspace, {str(path): {"capacity": 4} for path in paths})[:3]
    assert [entry.name for entry in entries] == ["shops", "shops.csv", "gone/shops.csv"]
    assert entries[1].as_grid_entry(workspace) == {"use": str(paths[1]), "name": "shops.csv", "capacity": 4}
    assert entries[2].examine(workspace) is None
    assert "no such file" in entries[2].error.lower()


def test_a_folder_lists_likely_instances_before_other_files(tmp_path):
    for name in ("a.pdf", "week10.csv", "week9.xlsx"):
        (tmp_path / name).touch()
    (tmp_path / "z").mkdir()
    (tmp_path / "dangling.csv").symlink_to("nowhere")
    assert [item.name for item in list_folder(tmp_path)] == ["z", "week9.xlsx", "week10.csv", "a.pdf"]
    with pytest.raises(InputError, match="cannot be listed"):
        list_folder(tmp_path / "a.pdf")


@driven
async def test_keys_wait_until_the_lists_have_loaded(workspace, launched, monkeypatch):
    may_list, list_solvers = Event(), solver_picker.list_solvers
    monkeypatch.setattr(
        solver_picker, "list_solvers", lambda folder: may_list.wait() and list_solvers(folder)
    )
    try:
        async with dashboard(workspace, first_screen="A-n33-k5") as user:
            await user.send("jrv")
            await user.pilot.pause()
            assert not launched
            may_list.set()
            await user.type("")  # waits until the keys are handled
            assert user.app.screen.tab == "ranking"  # the batch opens by solver, and v moves on from there
    finally:
        may_list.set()
    assert [grid["instances"] for grid in launched] == [["A-n33-k5"]]
