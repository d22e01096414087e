import json
import pickle

import polars as pl
import pytest
from samples import CLEAN, parsed

from cvrptui.formats.reading import read_instance
from cvrptui.library.catalogue import entry_named
from cvrptui.library.finding import NotInstalledError, expand, locate
from cvrptui.library.importing import import_instances
from cvrptui.library.listing import listings
from cvrptui.library.store import data_folder, installed, writable_folder
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.report.export import export_solution


@pytest.fixture
def workspace(tmp_path):
    for name in ("week10.vrp", "week2.vrp", "old/week1.vrp", "notes.md", "matrices/roads.csv"):
        (tmp_path / "instances" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "instances" / name).write_text(CLEAN)
    (tmp_path / "instances" / "shops.csv").write_text("x,y,demand\n0,0,0\n1,1,1")
    (tmp_path / "instances" / "broken.vrp").write_text("?")
    return tmp_path


def test_locating(workspace):
    week = workspace / "instances" / "week2.vrp"
    for name in ("week2", "WEEK2", "week2.vrp", "instances/week2.vrp", str(week)):
        assert locate(name, workspace) == week
    assert locate("week1.vrp", workspace / "absent", week.parent / "old").is_file()
    assert locate("e-N22-k4.vrp", workspace) == installed()["E-n22-k4"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("E-n51-k6", "Did you mean 'E-n51-k5'"),
        ("instances/weak2.vrp", "no such file. Did you mean 'week2.vrp'"),
        ("instances", "this is a folder"),
        ("a" * 5000, "no instance or file"),
    ],
    ids=range(4),
)
def test_what_cannot_be_located(workspace, name, message):
    with pytest.raises(InputError, match=message):
        locate(name, workspace, workspace)


def test_an_instance_that_is_not_installed_names_its_command(workspace):
    with pytest.raises(NotInstalledError, match="cvrptui instances fetch E-n31-k7") as refusal:
        locate("e-n31-k7", workspace)
    assert pickle.loads(pickle.dumps(refusal.value)).name == "E-n31-k7"


def test_patterns(workspace):
    assert expand("week*", workspace, workspace) == ["week1", "week2", "week10"]
    assert expand("instances/w*", workspace, workspace) == ["instances/week2.vrp", "instances/week10.vrp"]
    assert expand("e-n3*", workspace, workspace) == ["E-n30-k3", "E-n31-k7", "E-n33-k4"]
    assert expand("e-n22-k4", workspace, workspace) == ["E-n22-k4"]
    with pytest.raises(InputError, match="no instance matches"):
        expand("Z-*", workspace, workspace)


def test_listings(workspace):
    found = {each.name: each for each in listings(workspace)}
    own = {name: each.customers for name, each in found.items() if each.set == "workspace"}
    assert own == {"broken": None, "shops": 1, "week1": 7, "week2": 7, "week10": 7}
    assert (found["E-n31-k7"].path, found["E-n31-k7"].bks) == (None, entry_named("E-n31-k7").bks)


@pytest.fixture
def mixed_workspace(tmp_path):
    """Instances in several formats, beside exported routes and other files with the same suffixes."""
    folder = tmp_path / "instances"
    folder.mkdir()
    (folder / "week.vrp").write_text(CLEAN)
    model = {"distance_matrix": [[0, 1], [1, 0]], "demands": [0, 1], "vehicle_capacities": [5], "depot": 0}
    (folder / "model.json").write_text(json.dumps(model))
    (folder / "settings.json").write_text('{"colour": "red"}')
    stops = pl.DataFrame({"x": [0, 1], "y": [0, 1], "demand": [0, 1]})
    stops.write_parquet(folder / "depots.parquet")
    for name in ("shops.xlsx", "week.xlsx", "~$shops.xlsx"):
        stops.write_excel(folder / name)
    for name in ("routes.json", "routes.xlsx"):
        export_solution(folder / name, Problem(parsed(CLEAN)), [[1]])
    return tmp_path


def test_other_formats_are_listed_and_found_but_slow_ones_are_not_read(mixed_workspace):
    own = {each.name: each.customers for each in listings(mixed_workspace) if each.set == "workspace"}
    assert own == {"depots": None, "model": 1, "shops": None, "week": 7, "week.xlsx": None}
    found = [locate(name, mixed_workspace).name for name in own]
    assert found == ["depots.parquet", "model.json", "shops.xlsx", "week.vrp", "week.xlsx"]


def test_a_pattern_leaves_out_what_only_accompanies_instances(mixed_workspace):
    paths = expand("instances/*", mixed_workspace, mixed_workspace)
    assert [path.removeprefix("instances/") for path in paths] == [
        "depots.parquet",
        "model.json",
        "shops.xlsx",
        "week.vrp",
    ]
    assert expand("week*", mixed_workspace, mixed_workspace) == ["week"]
    assert expand("instances/w*.xlsx", mixed_workspace, mixed_workspace) == ["instances/week.xlsx"]


def test_import_takes_the_formats_that_need_no_options(mixed_workspace, tmp_path):
    outcomes = import_instances(mixed_workspace / "instances")
    assert [outcome.name for outcome in outcomes if outcome.status != "skipped"] == ["model", "week"]
    assert read_instance(locate("model", tmp_path / "elsewhere")).capacity == 5
    [workbook] = import_instances(mixed_workspace / "instances" / "shops.xlsx")
    assert "--capacity" in workbook.detail


def test_without_a_home_folder(monkeypatch, tmp_path):
    def no_such_user(_):
        raise KeyError

    for variable in ("CVRPTUI_DATA", "HOME", "XDG_DATA_HOME"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setattr("pwd.getpwuid", no_such_user)
    assert data_folder() is None
    assert locate("E-n13-k4", tmp_path).is_file()
    with pytest.raises(InputError, match="CVRPTUI_DATA"):
        writable_folder()
