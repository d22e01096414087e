"""The budget as a user's own solver is told it. A limit that is not set is a number that no run reaches."""

from cvrptui.methods.clock import Budget

# Both fit into 32 bits, the first also as milliseconds.
_ENDLESS_SECONDS = 1_000_000.0
_ENDLESS_ITERATIONS = 1_000_000_000


def time_limit(budget: Budget) -> float:
    return budget.seconds or _ENDLESS_SECONDS


def iteration_limit(budget: Budget) -> int:
    return budget.iterations or _ENDLESS_ITERATIONS
