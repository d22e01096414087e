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
from typing import Literal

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
_SYSTEM_FOLDERS = ("/bin", "/sbin", "/usr/bin", "/usr/sbin")  # tools such as grep are no part of a solver
_CHANGE_FOLDER = re.compile(r"""\bcd\s+["']?([^\s;&|"']+)""")
_FOLDER_VARIABLE = re.compile(
    r"""(?:\$\w+|[)}])["']?/"""
)  # the start of $HERE/solver or $(dirname $0)/solver
_SHELL_COMMENT = re.compile(r"^\s*#.*", re.MULTILINE)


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
    starts_another = bool(_LAUNCHER.fullmatch(Path(argv[0]).name))
    for argument in argv[1:]:
        files += _code_named_in(argument, [Path(folder)], search_path=starts_another)
    for option, value in pairwise(argv):
        if option == "-m" and value.partition(".")[0].isidentifier():
            files += module_sources(value, folder) if _runs_python(argv) else []
        elif option in _CLASS_PATH_OPTIONS:
            files += _class_path_files(value, folder)
    found = {file.resolve() for file in files if not _LAUNCHER.fullmatch(file.name) and file.is_file()}
    waiting = list(found)
    while waiting:
        started = _started_by(waiting.pop(), Path(folder)) - found
        found |= started
        waiting += started
    return sorted(found)


def _code_named_in(command: str, folders: list[Path], search_path: bool) -> list[Path]:
    """The code files among the words of an argument or a shell command, which may change its folder."""
    # A file may be part of a word, as in --script=a.py, a class path or "$HERE"/solver.
    words = {command, *re.split(r"""[\s=:;&|<>"']+""", _FOLDER_VARIABLE.sub(" ", command))}
    folders = [
        *folders,
        *(folder / target for folder in folders for target in _CHANGE_FOLDER.findall(command)),
    ]
    files = [folder / word for folder in folders for word in words]
    if search_path:
        on_path = (shutil.which(word) for word in words if os.sep not in word)
        files += [Path(file) for file in on_path if file and str(Path(file).parent) not in _SYSTEM_FOLDERS]
    return [file for file in files if _is_code(file) and not _LAUNCHER.fullmatch(file.name)]


def _started_by(script: Path, folder: Path) -> set[Path]:
    """The local modules that a Python script imports, or the code that a shell script names."""
    interpreter = _interpreter_of(script)
    if interpreter == "python":
        return _with_local_imports([script], script.parent)
    if interpreter == "shell":
        commands = _SHELL_COMMENT.sub("", script.read_text(errors="replace"))
        return {
            file.resolve() for file in _code_named_in(commands, [folder, script.parent], search_path=True)
        }
    return set()


def _interpreter_of(file: Path) -> Literal["python", "shell"] | None:
    try:
        with file.open("rb") as opened:
            first_line = opened.readline(200)
    except OSError:
        return None
    if file.suffix == ".py" or re.match(rb"#!.*\b(python|pypy)", first_line):
        return "python"
    if file.suffix in (".sh", ".bash") or re.match(rb"#!.*\b(ba|da|z)?sh\b", first_line):
        return "shell"
    return None


def _runs_python(argv: Sequence[str]) -> bool:
    return any(Path(argument).name.startswith(("python", "pypy")) for argument in argv)


def _is_code(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return path.suffix.lower() in _CODE_SUFFIXES or file.read(4).startswith(_PROGRAM_SIGNATURES)
    except (OSError, ValueError):  # such as an argument that is too long to be a path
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
    if _interpreter_of(file) != "python":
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
