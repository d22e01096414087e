import gzip
from unittest.mock import patch
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import py7zr
import pytest
from mirror import CMT1, OPTIMUM_OF_E_N13_K4
from samples import CLEAN, assert_is_sample, edited

from cvrptui.formats.reading import read_instance
from cvrptui.library import store
from cvrptui.library.bundles import members
from cvrptui.library.finding import best_known_solution, locate
from cvrptui.library.importing import import_instances
from cvrptui.library.store import data_folder, installed
from cvrptui.problem.errors import InputError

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


def seven_zipped(path, files, **options):
    """A solid archive. The names are set afterwards, since py7zr refuses to write some."""
    with py7zr.SevenZipFile(path, "w", **options) as archive:
        for number, data in enumerate(files.values()):
            archive.writestr(data, str(number))
        for entry, name in zip(archive.files, files, strict=True):
            entry.file_properties()["filename"] = name
    return path


@pytest.fixture(params=["zip", "7z"])
def pack(request, tmp_path):
    packer = {"zip": zipped, "7z": seven_zipped}[request.param]
    return lambda files: packer(tmp_path / f"all.{request.param}", files)


def statuses(path):
    return {outcome.name: outcome.status for outcome in import_instances(path)}


@pytest.mark.parametrize("kind", ["zip", "7z", "folder"])
def test_importing(kind, tmp_path):
    source = seven_zipped(tmp_path / "all.7z", FILES) if kind == "7z" else zipped(tmp_path / "all.zip", FILES)
    if kind == "folder":
        with ZipFile(source) as archive:
            archive.extractall(source := tmp_path / "all")
    new = ["CMT1", "CMT2-edited", "week", "week-2"]
    others = {"E-n13-k4": "present", "broken": "failed", "readme": "skipped"}
    assert statuses(source) == dict.fromkeys(new, "added") | others
    assert statuses(source) == dict.fromkeys(new, "present") | others
    assert_is_sample(read_instance(locate("week", tmp_path)))
    assert best_known_solution("E-n13-k4").read_text() == OPTIMUM_OF_E_N13_K4


def test_names_in_an_archive_cannot_steer_a_write(pack, tmp_path, monkeypatch):
    monkeypatch.setenv("CVRPTUI_DATA", str(tmp_path / "deep" / "data"))
    names = ["../../up.vrp", f"{tmp_path}/absolute.vrp", "..\\..\\back.vrp"]
    archive = pack(dict.fromkeys(names, CLEAN))
    assert statuses(archive) == dict.fromkeys(["up", "absolute", "back"], "added")
    assert {path.parent for path in tmp_path.rglob("*.vrp")} == {data_folder() / "instances"}


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_ARCHIVE_BYTES", 1000), ("MAX_ARCHIVE_FILES", 1), ("MAX_ARCHIVE_FILES", 19)]
)
def test_an_archive_past_a_limit_is_refused_whole(limit, value, pack, monkeypatch):
    monkeypatch.setattr(members, limit, value)
    with pytest.raises(InputError, match="limit"):
        statuses(pack({f"{n}.vrp": CLEAN for n in range(20)}))
    assert "0" not in installed()


def test_a_file_past_the_limit_fails_alone(pack, monkeypatch):
    monkeypatch.setattr(members, "MAX_FILE_BYTES", len(CLEAN))
    assert statuses(pack({"a.vrp": CLEAN + "\n", "b.vrp": CLEAN})) == {"a": "failed", "b": "added"}


def test_a_large_index_is_refused_before_it_is_parsed(pack, monkeypatch):
    monkeypatch.setattr(members, "MAX_ARCHIVE_FILES", 2)
    with pytest.raises(InputError, match="limit of 2 files"):
        statuses(pack({"a" * 2000 + ".vrp": CLEAN}))


def test_a_solid_archive_is_unpacked_once_and_the_library_listed_once(tmp_path):
    files = {f"{number}.vrp": edited(": 10", f": {10 + number}") for number in reversed(range(30))}
    archive = seven_zipped(tmp_path / "all.7z", files)
    unpack, list_folder = py7zr.py7zr.Worker.decompress, store._instance_files
    with (
        patch.object(py7zr.py7zr.Worker, "decompress", autospec=True, side_effect=unpack) as unpacked,
        patch.object(store, "_instance_files", side_effect=list_folder) as listed,
    ):
        assert set(statuses(archive).values()) == {"added"}
    assert (unpacked.call_count, listed.call_count) == (30, 1)
    assert [read_instance(installed()[str(number)]).capacity for number in range(30)] == list(range(10, 40))


def test_a_7z_of_several_blocks_with_folders_links_and_empty_files(tmp_path):
    folder = tmp_path / "set"
    (folder / "inner").mkdir(parents=True)
    (folder / "inner" / "a.vrp").write_text(CLEAN)
    (folder / "empty.txt").touch()
    (folder / "link.vrp").symlink_to("inner/a.vrp")
    with py7zr.SevenZipFile(tmp_path / "no-suffix", "w") as archive:
        archive.writeall(folder, "set")
    with py7zr.SevenZipFile(tmp_path / "no-suffix", "a") as archive:
        archive.writestr(CMT1, "CMT1.vrp")
    assert statuses(tmp_path / "no-suffix") == {"a": "added", "empty": "skipped", "CMT1": "added"}


@pytest.mark.parametrize(
    "options",
    [
        {"password": "x"},
        {"password": "x", "header_encryption": True},
        {"filters": [{"id": py7zr.FILTER_DEFLATE}]},
    ],
)
def test_a_7z_that_is_encrypted_or_unusual(options, tmp_path):
    with pytest.raises(InputError, match="Unpack it and import the folder"):
        statuses(seven_zipped(tmp_path / "a.7z", {"a.vrp": CLEAN}, **options))


def test_a_damaged_7z(tmp_path):
    files, stored = {"a.vrp": CLEAN, "b.vrp": edited(": 10", ": 77")}, [{"id": py7zr.FILTER_COPY}]
    path = seven_zipped(tmp_path / "a.7z", files, filters=stored)
    whole = path.read_bytes()
    path.write_bytes(whole.replace(b": 77", b": 78"))
    assert statuses(path) == {"a": "added", "b": "failed"}
    for start in (whole[:-10], whole[:20], b"<html>"):
        path.write_bytes(start)
        with pytest.raises(InputError, match="cannot be read as a 7z"):
            statuses(path)


def test_archives_that_cannot_be_read(tmp_path):
    assert statuses(zipped(tmp_path / "a.zip", {"a.vrp": CLEAN}, ZIP_BZIP2)) == {"a": "failed"}
    whole = zipped(tmp_path / "a.zip", {"a.vrp": CLEAN}).read_bytes()
    (tmp_path / "a.zip").write_bytes(whole[:50] + b"????" + whole[54:])
    assert statuses(tmp_path / "a.zip") == {"a": "failed"}
    (tmp_path / "a.zip").write_bytes(whole[:50])
    with pytest.raises(InputError, match="cannot be read as a zip"):
        statuses(tmp_path / "a.zip")
