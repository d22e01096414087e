"""New instances from a seed: one, a folder of them, or a data set."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cvrptui.formats.atomic import make_folder, write_atomically
from cvrptui.formats.limits import MAX_GENERATED_NODES, MAX_NODES
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.library.generating import uchoa, uniform
from cvrptui.library.store import files_by_lower_name, unused_name
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import format_amount

DEFAULT_RECIPE, UNIFORM = "x", "uniform"
GRID_RECIPES = {"x": uchoa.PAPER, "xml": uchoa.PUBLISHED_GENERATOR}  # whole coordinates, rounded distances
RECIPES = (*GRID_RECIPES, UNIFORM)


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
    """`choices` are fields of `uchoa.Attributes`, or the `capacity` of the recipe uniform.

    Attributes that are absent or None are drawn from the seed.
    """
    return _generate(customers, seed, recipe, _check_request(customers, 1, seed, recipe, choices))[0]


def generate_file(customers: int, seed: int, recipe: str = DEFAULT_RECIPE, **choices: Any) -> GeneratedFile:
    """As `generate`. The file's COMMENT holds the command that makes it again."""
    choices = _check_request(customers, 1, seed, recipe, choices)
    instance, in_force = _generate(customers, seed, recipe, choices)
    options = {"seed": seed, **({} if recipe == DEFAULT_RECIPE else {"recipe": recipe}), **in_force}
    flags = " ".join(f"{_flag(key)} {value}" for key, value in options.items())
    return GeneratedFile(instance.name, format_instance(instance, f"instances generate {customers} {flags}"))


def generate_set(customers: int, count: int, seed: int, recipe: str, **choices: Any) -> DataSet:
    """A data set has exact distances, so one of the recipes that round them carries a warning."""
    choices = _check_request(customers, count, seed, recipe, choices)
    name = f"{recipe}{customers}-s{seed}"
    if recipe == UNIFORM:
        return uniform.generate_set(customers, count, seed, name, **choices)
    instances = [_generate(customers, own, recipe, choices)[0] for own in _own_seeds(seed, count)]
    warning = (
        f"the recipe {recipe} rounds distances, but a data set has exact ones. To keep the rounding, solve "
        'with --rounding round (in a grid or in Python: rounding = "round").'
    )
    return replace(DataSet.from_instances(instances, name), warnings=(warning,))


def generate_files(
    customers: int, count: int, seed: int, recipe: str, **choices: Any
) -> Iterator[GeneratedFile]:
    """The instances of `generate_set` as files, which keep their recipe's rounding."""
    choices = _check_request(customers, count, seed, recipe, choices)
    if recipe == UNIFORM:
        texts = (format_instance(each) for each in generate_set(customers, count, seed, recipe, **choices))
    else:
        texts = (generate_file(customers, own, recipe, **choices).text for own in _own_seeds(seed, count))
    for index, text in enumerate(texts):
        yield GeneratedFile(f"{recipe}{customers}-s{seed}-{index}", text)


def _generate(
    customers: int, seed: int, recipe: str, choices: Mapping[str, Any]
) -> tuple[Instance, Mapping[str, object]]:
    """The instance, and all choices in force, including those that were drawn from the seed."""
    if recipe in GRID_RECIPES:
        return uchoa.generate(GRID_RECIPES[recipe], customers, seed, **choices)
    name = f"{recipe}{customers}-s{seed}"
    instance = replace(uniform.generate_set(customers, 1, seed, name, **choices)[0], name=name)
    return instance, {"capacity": format_amount(instance.capacity)}


def _own_seeds(seed: int, count: int) -> list[int]:
    """A seed for each instance. With seed + i, the sets of the seeds 1 and 2 would share nearly all."""
    return list(np.random.SeedSequence(seed).generate_state(count, np.uint64).tolist())


def _check_request(
    customers: int, count: int, seed: int, recipe: str, choices: Mapping[str, Any]
) -> dict[str, Any]:
    """Returns the choices that were made."""
    if recipe not in RECIPES:
        raise InputError(f"unknown recipe {recipe!r}. {suggestion(recipe, RECIPES)}")
    if not 1 <= customers < MAX_NODES:
        raise InputError(f"the number of customers must be from 1 to {MAX_NODES - 1:,}, not {customers}.")
    most = min(MAX_GENERATED_NODES // (customers + 1), MAX_NODES)
    if not 1 <= count <= most:
        raise InputError(f"with {customers} customers, the count must be from 1 to {most:,}, not {count}.")
    if not 0 <= seed < 2**64:
        raise InputError(f"the seed must be from 0 to 2^64 - 1, not {seed}.")
    made = {key: value for key, value in choices.items() if value is not None}
    offered = ("capacity",) if recipe == UNIFORM else uchoa.Attributes._fields
    if unknown := [key for key in made if key not in offered]:
        raise InputError(
            f"the recipe {recipe} has no {_flag(unknown[0])}. It takes {', '.join(map(_flag, offered))}."
        )
    return made


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"
