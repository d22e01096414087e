"""No two classes share a name, so that a name alone says which one is meant."""

import re
from collections import defaultdict
from pathlib import Path

import cvrptui

PACKAGE = Path(cvrptui.__file__).parent


def test_no_two_classes_share_a_name():
    files_of = defaultdict(list)
    for file in PACKAGE.rglob("*.py"):
        # A nested class, such as a widget's message, goes by its owner's name too.
        for name in re.findall(r"^class (\w+)", file.read_text(encoding="utf-8"), re.MULTILINE):
            files_of[name].append(str(file.relative_to(PACKAGE)))
    assert files_of["Instance"] == ["problem/instance/__init__.py"]
    shared = {name: files for name, files in files_of.items() if len(files) > 1}
    assert not shared
