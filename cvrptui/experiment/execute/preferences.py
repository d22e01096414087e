"""What a dispatcher may ask of a plan besides a low cost: few changes, fixed routes and even routes."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

from cvrptui.methods.base import AnyMethod
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.problem import Problem


class Preferences(NamedTuple):
    """The fields are the keywords of `solve`, and its flags."""

    change_cost: float = 0.0
    lock: tuple[str, ...] = ()  # routes of the start, each by its number or its vehicle's name
    balance: bool = False

    @classmethod
    def checked(cls, change_cost: Any = None, lock: Any = None, balance: Any = None) -> Self:
        cost = 0.0 if change_cost is None else change_cost
        if isinstance(cost, bool) or not isinstance(cost, Real) or not 0 <= float(cost) < math.inf:
            raise InputError(f"--change-cost must be a number from 0 up, not {change_cost!r}.")
        is_several = isinstance(lock, Iterable) and not isinstance(lock, str)
        routes = list(lock) if is_several else [] if lock is None else [lock]
        if not all(isinstance(route, Integral | str) and not isinstance(route, bool) for route in routes):
            raise wrong_argument("lock", "a route's number or its vehicle's name, or a list of them", lock)
        if balance not in (None, True, False):
            raise wrong_argument("balance", "True or False", balance)
        return cls(float(cost), tuple(str(route).strip() for route in routes), bool(balance))

    @property
    def flags(self) -> list[str]:
        """Those that are set."""
        return [f"--{name.replace('_', '-')}" for name, value in self._asdict().items() if value]

    def refuse_unfit(self, problem: Problem, method: AnyMethod, has_start: bool) -> None:
        if self.flags and not method.takes_preferences:
            raise InputError(f"{method.name} cannot honour {' or '.join(self.flags)}. Use {DEFAULT_METHOD}.")
        if (self.change_cost or self.lock) and not has_start:
            raise InputError(f"{self.flags[0]} refers to an earlier plan. Give that with --start FILE.")
        vehicles = sum(vehicle.available for vehicle in problem.instance.vehicle_of_type)
        if self.balance and problem.fleet.limit is None and vehicles == math.inf:
            raise InputError(
                "--balance shares the work among the vehicles given, and their number has no limit here, so "
                "each stop would get its own. Say how many there are, as in --vehicles 5."
            )


NO_PREFERENCES = Preferences()
