"""The files with which a new workspace starts. They are the repository's own, so each has one copy."""

from collections.abc import Iterator
from pathlib import Path

from cvrptui.formats.atomic import make_folder
from cvrptui.problem.errors import InputError

_PACKAGE = Path(__file__).parents[1]
# pyproject.toml puts them into a wheel's package, and in a clone they lie beside it.
FOLDER = _PACKAGE / "starter" if (_PACKAGE / "starter").is_dir() else _PACKAGE.parent

_PATTERNS = (
    "grid.toml",
    "instances/bakery.csv",
    "instances/depot-north.vrp",
    "instances/orders.csv",
    "instances/vehicles/vans.csv",
    "instances/matrices/bakery-minutes.csv",
    "solvers/*.toml",
    "examples/*.py",
    "examples/plugin/*.py",
    "examples/plugin/pyproject.toml",
)


def starter_files() -> list[Path]:
    """Their paths within a workspace."""
    return [path.relative_to(FOLDER) for pattern in _PATTERNS for path in sorted(FOLDER.glob(pattern))]


def write_starter_files(workspace: Path) -> Iterator[tuple[Path, bool]]:
    """Yields each file's path, and whether it was written. A file that exists is left as it is."""
    for name in starter_files():
        target = workspace / name
        make_folder(target.parent)
        try:
            written = _write_if_new(target, (FOLDER / name).read_bytes())
        except OSError as error:
            raise InputError(f"{target}: cannot be written: {error.strerror}.") from None
        yield target, written


def _write_if_new(path: Path, content: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # the next attempt would keep half a file
        raise
    return True
