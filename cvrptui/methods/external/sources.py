"""Finds the files that hold the code of a user's solver, without running or importing any of it."""

import ast
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

_MODULE_SUFFIXES = {".py", ".so", ".pyd"}
_CODE_SUFFIXES = _MODULE_SUFFIXES | {
    ".bash", ".class", ".dll", ".exe", ".jar", ".java", ".jl", ".js", ".lua", ".m", ".mjs", ".pl", ".pyz",
    ".r", ".rb", ".sh", ".ts", ".wasm",
}  # fmt: skip
# How a script and a compiled program for Linux or macOS begin.
_PROGRAM_SIGNATURES = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
# These only start the user's code. A system update changes them, and the solver is still the same.
_LAUNCHER = re.compile(
    r"(python|pypy|perl|ruby|lua)[\d.]*|(ba|da|z)?sh|java|julia|node|Rscript|octave|dotnet|mono|uv"
    r"|env|nice|nohup|stdbuf|taskset|time|timeout|mpirun|mpiexec"
)
_CLASS_PATH_OPTIONS = ("-cp", "-classpath", "--class-path")


def find_top_module(target: str, folder: str = "") -> ModuleSpec | None:
    """The outermost package of "package.module:function". Finding an inner one would import the outer."""
    name = re.split(r"[.:]", target)[0]
    local = PathFinder.find_spec(name, [folder])
    if local and local.has_location:
        return local
    # A folder without __init__.py counts only if no real module has its name, as in Python's own search.
    with suppress(ValueError, ImportError):
        if (installed := find_spec(name)) and (installed.has_location or not local):
            return installed
    return local


def module_sources(target: str, folder: str = "") -> list[Path]:
    """A module's file or all of a package's, and the modules in `folder` that these import."""
    files = _files_of(find_top_module(target, folder))
    return sorted(_with_local_imports(files, Path(folder)) if folder else set(files))


def command_sources(argv: Sequence[str], folder: str) -> list[Path]:
    """The program, and those of its arguments that are code. Data is left out, as runs may write it."""
    program = shutil.which(argv[0]) if os.sep not in argv[0] else Path(folder, argv[0])
    files = [Path(program)] if program else []
    for argument in argv[1:]:
        # A file may be part of an argument, as in --script=a.py, a class path or the text after sh -c.
        words = {argument, *re.split(r"""[\s=:;&|<>"']+""", argument)}
        files += filter(_is_code, (Path(folder, word) for word in words))
    for option, value in pairwise(argv):
        if option == "-m" and value.partition(".")[0].isidentifier():
            files += module_sources(value, folder) if _runs_python(argv) else []
        elif option in _CLASS_PATH_OPTIONS:
            files += _class_path_files(value, folder)
    found = {file.resolve() for file in files if not _LAUNCHER.fullmatch(file.name) and file.is_file()}
    for script in [file for file in found if file.suffix == ".py"]:
        found |= _with_local_imports([script], script.parent)
    return sorted(found)


def _runs_python(argv: Sequence[str]) -> bool:
    return any(Path(argument).name.startswith(("python", "pypy")) for argument in argv)


def _is_code(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return path.suffix.lower() in _CODE_SUFFIXES or file.read(4).startswith(_PROGRAM_SIGNATURES)
    except OSError:  # such as an argument that is too long to be a path
        return False


def _class_path_files(class_path: str, folder: str) -> Iterator[Path]:
    """Java takes the classes under each folder on its class path, and for "lib/*" the jars in lib."""
    for entry in class_path.split(os.pathsep):
        path = Path(folder, entry)
        yield from path.parent.glob("*.jar") if path.name == "*" else path.rglob("*.class")


def _files_of(module: ModuleSpec | None) -> list[Path]:
    if module is None:
        return []
    if module.submodule_search_locations:
        folders = map(Path, module.submodule_search_locations)
        files = [path for folder in folders for path in folder.rglob("*") if path.suffix in _MODULE_SUFFIXES]
    else:
        files = [Path(module.origin)] if module.has_location and module.origin else []
    return [file.resolve() for file in files if file.is_file()]


def _with_local_imports(files: Iterable[Path], folder: Path) -> set[Path]:
    """These files, and the modules in `folder` that they import, directly or through each other."""
    found: set[Path] = set()
    names_seen: set[str] = set()
    waiting = list(files)
    while waiting:
        file = waiting.pop()
        if file in found:
            continue
        found.add(file)
        for name in _imported_names(file) - names_seen:
            names_seen.add(name)
            waiting += _files_of(PathFinder.find_spec(name, [str(folder)]))
    return found


def _imported_names(file: Path) -> set[str]:
    """The outermost names in a Python file's absolute imports."""
    if file.suffix != ".py":
        return set()
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):  # the run will report it
        return set()
    modules = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            modules.append(node.module)
    return {module.partition(".")[0] for module in modules}
