import gzip
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest
from mirror import CMT1, OPTIMUM_OF_E_N13_K4
from samples import CLEAN, assert_is_sample, edited

from cvrptui.library import bundles
from cvrptui.library.finding import best_known_solution, locate
from cvrptui.library.importing import import_instances
from cvrptui.library.store import data_folder, installed
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.reading import read_instance

FILES = {
    "sets/CMT1.vrp.gz": gzip.compress(CMT1),
    "sets/CMT2.vrp": CLEAN.encode(),
    "sets/copy.vrp": installed()["E-n13-k4"].read_bytes(),
    "solutions/copy.sol": OPTIMUM_OF_E_N13_K4.encode(),
    "a/week.vrp": CLEAN.encode("utf-16"),
    "b/week.vrp": edited(": 10", ": 11").encode(),
    "broken.vrp": b"?",
    "readme.txt": b"Some instances",
    "__MACOSX/._week.vrp": b"\x00\x05",
}


def zipped(path, files, method=ZIP_DEFLATED):
    with ZipFile(path, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def statuses(path):
    return {outcome.name: outcome.status for outcome in import_instances(path)}


@pytest.mark.parametrize("kind", ["zip", "folder"])
def test_importing(kind, tmp_path):
    source = zipped(tmp_path / "all.zip", FILES)
    if kind == "folder":
        with ZipFile(source) as archive:
            archive.extractall(source := tmp_path / "all")
    new = ["CMT1", "CMT2-edited", "week", "week-2"]
    others = {"E-n13-k4": "present", "broken": "failed", "readme": "skipped"}
    assert statuses(source) == dict.fromkeys(new, "added") | others
    assert statuses(source) == dict.fromkeys(new, "present") | others
    assert_is_sample(read_instance(locate("week", tmp_path)))
    assert best_known_solution("E-n13-k4").read_text() == OPTIMUM_OF_E_N13_K4


def test_names_in_an_archive_cannot_steer_a_write(tmp_path, monkeypatch):
    monkeypatch.setenv("CVRPTUI_DATA", str(tmp_path / "deep" / "data"))
    names = ["../../up.vrp", f"{tmp_path}/absolute.vrp", "..\\..\\back.vrp"]
    archive = zipped(tmp_path / "a.zip", dict.fromkeys(names, CLEAN))
    assert statuses(archive) == dict.fromkeys(["up", "absolute", "back"], "added")
    assert {path.parent for path in tmp_path.rglob("*.vrp")} == {data_folder() / "instances"}


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_ARCHIVE_BYTES", 1000), ("MAX_ARCHIVE_FILES", 1), ("MAX_ARCHIVE_FILES", 19)]
)
def test_an_archive_past_a_limit_is_refused_whole(limit, value, tmp_path, monkeypatch):
    monkeypatch.setattr(bundles, limit, value)
    with pytest.raises(InputError, match="limit"):
        statuses(zipped(tmp_path / "a.zip", {f"{n}.vrp": CLEAN for n in range(20)}))
    assert "0" not in installed()


def test_archives_that_cannot_be_read(tmp_path):
    assert statuses(zipped(tmp_path / "a.zip", {"a.vrp": CLEAN}, ZIP_BZIP2)) == {"a": "failed"}
    whole = zipped(tmp_path / "a.zip", {"a.vrp": CLEAN}).read_bytes()
    (tmp_path / "a.zip").write_bytes(whole[:50] + b"????" + whole[54:])
    assert statuses(tmp_path / "a.zip") == {"a": "failed"}
    (tmp_path / "a.zip").write_bytes(whole[:50])
    with pytest.raises(InputError, match="cannot be read as a zip"):
        statuses(tmp_path / "a.zip")
