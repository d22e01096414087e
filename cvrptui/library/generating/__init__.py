"""New instances from a seed. A recipe is an entry of `RECIPES`."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from cvrptui.library.generating import uchoa
from cvrptui.library.store import files_by_lower_name, unused_name
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.formats.atomic import make_folder, write_atomically
from cvrptui.problem.formats.limits import MAX_NODES
from cvrptui.problem.formats.tsplib.writer import format_instance
from cvrptui.problem.instance import Instance

# A recipe takes the number of customers, the seed, and the user's choices as keywords. It returns the
# instance, and all choices in force, including those that it drew from the seed.
Recipe = Callable[..., tuple[Instance, Mapping[str, object]]]

DEFAULT_RECIPE = "x"
RECIPES: dict[str, Recipe] = {
    "x": partial(uchoa.generate, uchoa.PAPER),
    "xml": partial(uchoa.generate, uchoa.PUBLISHED_GENERATOR),
}


class GeneratedFile(NamedTuple):
    name: str
    text: str  # in TSPLIB's format

    def save(self, workspace: Path, path: Path | None = None) -> Path:
        """Write it to `path`, or else in the workspace's instances/, where it replaces no other instance."""
        folder = make_folder(path.parent if path else workspace / "instances")
        path = path or folder / f"{unused_name(self.name, self.text, files_by_lower_name(folder))}.vrp"
        write_atomically(path, self.text)
        return path


def generate(customers: int, seed: int = 1, recipe: str = DEFAULT_RECIPE, **choices: Any) -> Instance:
    """`choices` are fields of `uchoa.Attributes`. Those that are absent or None are drawn from the seed."""
    return _find_recipe(recipe, customers, seed)(customers, seed, **choices)[0]


def generate_file(customers: int, seed: int, recipe: str = DEFAULT_RECIPE, **choices: Any) -> GeneratedFile:
    """As `generate`. The file's COMMENT holds the command that makes it again."""
    instance, in_force = _find_recipe(recipe, customers, seed)(customers, seed, **choices)
    options = {"seed": seed, **({} if recipe == DEFAULT_RECIPE else {"recipe": recipe}), **in_force}
    flags = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in options.items())
    return GeneratedFile(instance.name, format_instance(instance, f"instances generate {customers} {flags}"))


def _find_recipe(name: str, customers: int, seed: int) -> Recipe:
    """Also checks the two arguments that all recipes take."""
    if name not in RECIPES:
        raise InputError(f"unknown recipe {name!r}. {suggestion(name, RECIPES)}")
    if not 1 <= customers < MAX_NODES:
        raise InputError(f"the number of customers must be from 1 to {MAX_NODES - 1:,}, not {customers}.")
    if not 0 <= seed < 2**64:
        raise InputError(f"the seed must be from 0 to 2^64 - 1, not {seed}.")
    return RECIPES[name]
