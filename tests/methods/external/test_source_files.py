"""Which files count as the code of a user's solver."""

import os

import pytest

from cvrptui.methods.registry import find_method, method_names

FILES = {
    "mine.py": "import numpy, helper\nopen('ran', 'w')",
    "helper.py": "def late():\n    from pack.inner import solve",
    "unrelated.py": "",
    "pack/__init__.py": "open('ran', 'w')",
    "pack/inner.py": "this is not Python",
    "pack/results.csv": "",
    "bin/solver": "\x7fELF",
    "wrapper": "#!/bin/sh",
    "run.sh": '# not unrelated.py\ngrep -v x | "$(dirname "$0")"/bin/solver "$@"',
    "pysolver": "#!/usr/bin/env python3\nimport helper",
    "solver.jar": "",
    "lib/other.jar": "",
    "classes/Main.class": "",
    "output.log": "changes with each run",
}
PACKAGE = ["pack/__init__.py", "pack/inner.py"]


@pytest.fixture
def sources(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)  # as on a Windows drive, where every file is executable
    monkeypatch.chdir(tmp_path / "lib")
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")

    def find(name, **settings):
        method = find_method(name)
        files = method.source_files(method.params(folder=str(tmp_path), **settings))
        assert not list(tmp_path.rglob("ran"))
        return [str(file.relative_to(tmp_path.resolve())) for file in files]

    return find


def test_a_function_has_its_module_and_the_local_modules_that_it_imports(sources):
    assert sources("mine:solve") == ["helper.py", "mine.py", *PACKAGE]
    assert sources("pack.inner:solve") == PACKAGE
    assert sources("absent:solve") == []


@pytest.mark.parametrize(
    ("argv", "expected"),
    [
        (["./wrapper", "{instance}", "--log=output.log", "output.log", "x" * 5000], ["wrapper"]),
        (["solver", "{instance}"], ["bin/solver"]),
        (["timeout", "{seconds}", "bin/solver"], ["bin/solver"]),
        (["sh", "-c", "./wrapper {instance} > output.log"], ["wrapper"]),
        (["timeout", "5", "solver"], ["bin/solver"]),
        (["sh", "-c", "cd bin && ./solver {instance}"], ["bin/solver"]),
        (["./run.sh"], ["bin/solver", "run.sh"]),
        (["./pysolver"], ["helper.py", *PACKAGE, "pysolver"]),
        (["{python}", "mine.py"], ["helper.py", "mine.py", *PACKAGE]),
        (["{python}", "-m", "pack.inner"], PACKAGE),
        (["java", "-jar", "solver.jar"], ["solver.jar"]),
        (["java", "-cp", "classes:lib/*", "Main"], ["classes/Main.class", "lib/other.jar"]),
    ],
)
def test_a_command_has_its_program_and_the_arguments_that_are_code(sources, argv, expected):
    assert sources("command", argv=argv) == expected


def test_a_setting_may_name_the_program(sources):
    assert sources("command", argv=["bin/{build}"], build="solver") == ["bin/solver"]


def test_built_in_methods_have_none():
    methods = [find_method(name) for name in method_names() if name != "command"]
    assert [file for method in methods for file in method.source_files(method.params())] == []
