import codecs
import gzip
import os
import tracemalloc

import pytest

from cvrptui.formats import decoding
from cvrptui.formats.atomic import write_atomically
from cvrptui.formats.decoding import decode, read_text
from cvrptui.formats.limits import MAX_FILE_BYTES, MEGABYTE
from cvrptui.problem.errors import InputError

TEXT = "name,x,y\nBäckerei Süd,1,2\nCafé,3,4\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "utf-32-be",
        "cp1252",
        "mac_roman",
        "cp850",
    ],
)
def test_encodings_and_line_ends(encoding, line_end):
    data = TEXT.replace("\n", line_end).encode(encoding)
    assert decode(data, "f").text == TEXT
    assert decode(gzip.compress(data), "f").text == TEXT


@pytest.mark.parametrize(
    ("names", "encoding"),
    [("Wrocław\nBiałystok\nŁódź", "cp1250"), ("Склад\nМагазин на углу\nШкола номер пять", "cp1251")],
)
def test_other_code_pages(names, encoding):
    assert decode(names.encode(encoding), "f") == (names, encoding)


def test_a_stray_byte_does_not_garble_the_rest():
    assert decode(TEXT.encode() + b"Zo\xeb", "f").text == TEXT + "Zoë"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04rest", "Excel workbook"),
        (b"%PDF-1.7", "PDF"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "binary"),
        (b"one\ntw\x00o and more", "f:2: .*NUL"),
        (codecs.BOM_UTF16_LE + b"a\x00b", "damaged UTF-16"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], "gzip data is damaged"),
    ],
)
def test_what_is_not_text(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "f")


def test_unreadable_paths(tmp_path):
    for path in (tmp_path, tmp_path / "absent", "a\x00b"):
        with pytest.raises(InputError, match="cannot be read"):
            read_text(path)


def test_oversized_files_are_refused_in_little_memory(tmp_path, monkeypatch):
    sparse, packed = tmp_path / "sparse", tmp_path / "packed"
    sparse.touch()
    os.truncate(sparse, MAX_FILE_BYTES + 1)
    packed.write_bytes(gzip.compress(b" " * MEGABYTE) * 40)
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 32 * MEGABYTE)
    for path in (sparse, packed):
        tracemalloc.start()
        with pytest.raises(InputError, match="limit of 32 MB"):
            read_text(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 8 * MEGABYTE


def test_writing_keeps_the_mode_and_the_link(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "né")
    assert real.read_bytes() == "né".encode()
    assert real.stat().st_mode & 0o777 == 0o640
    assert sorted(tmp_path.iterdir()) == [link, real]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "kept"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="kept: cannot be written: No space left"):
        write_atomically(path, "new")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
