"""Settling the conventions for an instance, and the best-known cost that holds under them."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from cvrptui.library.catalogue import Entry, identify, same_data
from cvrptui.problem.conventions import ROUNDINGS, Fleet, FleetChoice, Rounding, RoundingChoice
from cvrptui.problem.distances import distances
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.feasibility import refuse_impossible, refuse_small_fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

# The share of their length by which rounding may change legs from the depot before it earns a warning.
_TOLERATED_DISTORTION = 0.05


@dataclass(frozen=True)
class Reference:
    """A best-known cost, with the fleet rule that it assumes."""

    name: str
    set: str
    bks: float
    optimal: bool
    fleet: Fleet

    def gap(self, cost: float) -> float:
        """In percent."""
        return 100 * (cost - self.bks) / self.bks

    def comparable(self, vehicles: int) -> bool:
        return self.fleet.allows(vehicles)

    def is_hit(self, cost: float) -> bool:
        """Whether a comparable solution of this cost is as good as the best known, or better."""
        return cost <= self.bks + self._precision

    def is_record(self, cost: float) -> bool:
        return cost < self.bks - self._precision

    @property
    def _precision(self) -> float:
        """Costs are listed to the cent, some rounded and some cut off; Golden's largest to one decimal."""
        return 0.05 if self.set == "Golden" and self.bks >= 10_000 else 0.01 - 1e-9


def apply_conventions(
    instance: Instance, rounding: RoundingChoice = "auto", fleet: FleetChoice = "auto"
) -> tuple[Problem, Reference | None]:
    """The problem to solve, and its best-known cost if one holds for this data and rounding.

    "auto" is the catalogue's convention for an instance that it knows, and otherwise the file's own.
    """
    _check_choices(rounding, fleet)
    entry = identify(instance)
    if fleet == "auto" and instance.vehicles is not None:
        refuse_small_fleet(instance, instance.vehicles)
    in_force: Rounding = (entry or instance).rounding if rounding == "auto" else rounding
    problem = Problem(instance, in_force, _fleet(instance, entry, fleet))
    refuse_impossible(problem)
    return problem, _reference(problem, entry)


def problem_warnings(problem: Problem) -> list[str]:
    """What a user should hear before trusting a result for this problem."""
    return [*problem.instance.warnings, *_distortion_warning(problem), *_fleet_warning(problem)]


def _check_choices(rounding: object, fleet: object) -> None:
    choices = ("auto", *ROUNDINGS)
    if rounding not in choices:
        raise InputError(f"unknown rounding {rounding!r}. {suggestion(str(rounding), choices)}")
    is_count = isinstance(fleet, Integral) and not isinstance(fleet, bool) and int(fleet) > 0
    if not is_count and fleet not in ("auto", "free"):
        raise InputError(
            f"the fleet must be 'auto', 'free' or a number of vehicles from 1 up, not {fleet!r}."
        )


def _reference(problem: Problem, own: Entry | None) -> Reference | None:
    # The catalogue's matrices hold whole numbers, which no rounding changes.
    any_rounding = problem.instance.matrix is not None
    holding = [
        entry for entry in same_data(problem.instance) if any_rounding or entry.rounding == problem.rounding
    ]
    best = max(
        holding, key=lambda entry: (entry.exact_routes == problem.fleet.limit, entry == own), default=None
    )
    return None if best is None else Reference(best.name, best.set, best.bks, best.optimal, best.fleet)


def _fleet(instance: Instance, entry: Entry | None, choice: FleetChoice) -> Fleet:
    if choice == "auto":
        return entry.fleet if entry else Fleet(instance.vehicles)
    return Fleet() if choice == "free" else Fleet(int(choice))


def _distortion_warning(problem: Problem) -> list[str]:
    instance = problem.instance
    customers = np.arange(1, instance.customers + 1)
    exact = distances(instance, "exact", 0, customers)
    change = np.abs(problem.distances(0, customers) - exact).sum()
    if change <= _TOLERATED_DISTORTION * exact.sum():
        return []
    what = "coordinates" if instance.matrix is None else "distances"
    return [
        f"{instance.name}: the {what} are so small that rounding ({problem.rounding}) distorts distances by "
        f"{change / exact.sum():.0%}. Use --rounding exact, or scale them up."
    ]


def _fleet_warning(problem: Problem) -> list[str]:
    instance, limit = problem.instance, problem.fleet.limit
    if instance.vehicles is None or (limit is not None and limit <= instance.vehicles):
        return []
    place = instance.origins.get("vehicles", instance.name)
    return [
        f"{place}: VEHICLES is {instance.vehicles}, but the fleet in force is {problem.fleet}. "
        f"Use --fleet {instance.vehicles} to keep to it."
    ]
