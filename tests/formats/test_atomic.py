"""What a killed writer leaves behind is removed, and nothing else is."""

import fcntl
import os
import signal
import subprocess
import sys

from batches import stored_batch, write_grid

from cvrptui.formats.atomic import remove_abandoned_parts, write_atomically

KILLED_WHILE_WRITING = """
import os, signal, sys
from cvrptui.formats.atomic import write_atomically
os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
write_atomically(sys.argv[1], "half")
"""


def test_continuing_a_batch_removes_what_a_killed_one_left(tmp_path):
    grid, folder = write_grid(tmp_path), tmp_path / "out"
    stored_batch(folder, grid, lambda run: None)
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, folder / "instances" / "copy"])
    assert (killed.returncode, len(list(folder.rglob("*.part")))) == (-signal.SIGKILL, 1)
    (folder / ".notes.part").write_text("the user's own")
    stored_batch(folder, grid, lambda run: None)
    assert list(folder.rglob("*.part")) == [folder / ".notes.part"]


def test_a_file_that_is_being_written_is_left_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: remove_abandoned_parts(tmp_path))
    write_atomically(tmp_path / "file", "whole")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]


def test_a_writer_starts_again_if_its_file_is_removed_before_it_is_locked(tmp_path, monkeypatch):
    def lock_too_late(file, operation):
        monkeypatch.undo()
        remove_abandoned_parts(tmp_path)
        assert not list(tmp_path.iterdir())

    monkeypatch.setattr(fcntl, "flock", lock_too_late)
    write_atomically(tmp_path / "file", "whole")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["whole"]
