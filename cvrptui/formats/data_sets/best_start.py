"""Choosing among the tours that a model made for one instance from several starts, as POMO does."""

from cvrptui.formats.solution import WrittenSolution
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem


def best_start(problem: Problem, starts: list[WrittenSolution]) -> WrittenSolution:
    """The best valid one by the checker's costs. If none is valid, it is the one with the fewest faults."""

    def rank(start: WrittenSolution) -> tuple[int, bool, int, float]:
        verdict = check(problem, start.routes)
        return (
            len(verdict.faults),
            bool(verdict.fleet_fault),
            *problem.fleet.rank(verdict.vehicles, verdict.cost),
        )

    return starts[0] if len(starts) == 1 else min((start for start in starts if start.routes), key=rank)


def describe_choice(starts: int, is_valid: bool) -> str:
    return f"the best valid one of {starts:,} starts" if is_valid else f"none of {starts:,} starts is valid"
