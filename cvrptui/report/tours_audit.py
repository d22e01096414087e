"""The checker's findings on the tours saved for a data set: what `cvrptui check SET TOURS` prints."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cvrptui.experiment.scoring import mean_of, mean_of_all
from cvrptui.formats.data_sets.best_start import best_start, describe_choice
from cvrptui.formats.data_sets.tours import MissingTourError, SavedTours
from cvrptui.library.loading import load_member
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.checker import check
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import format_amount, printable

_MOST_NAMED = 10  # of each kind of fault; the JSON names them all


@dataclass(frozen=True)
class ToursAudit:
    """The checker's findings on a data set's tours. `cvrptui check SET TOURS --json` prints these fields."""

    data_set: str
    instances: int
    valid: int  # the number of tours that keep every rule
    mean_cost: float | None  # of all instances; None unless every one has a valid tour
    mean_cost_of_valid: float | None
    mean_gap_of_valid: float | None  # to the reference costs in the data set's file, in percent
    infeasible: dict[str, str] = field(repr=False)  # what is wrong with each such tour, by instance
    missing: dict[str, str] = field(repr=False)  # why each such instance has no tour
    wrong_costs: dict[str, str] = field(repr=False)  # valid tours that do not cost what their file states
    costs: list[float | None] = field(repr=False)  # in the set's order; None without a valid tour
    starts: int = 1  # the most tours that the file has for one instance; the best valid one counts

    @property
    def ok(self) -> bool:
        """Whether every instance has a valid tour, and no stated cost is wrong."""
        return self.valid == self.instances and not self.wrong_costs

    def __str__(self) -> str:
        return "\n".join(map(printable, _lines(self)))


class _Finding(NamedTuple):
    cost: float | None = None
    gap: float | None = None
    infeasible: str | None = None
    missing: str | None = None
    wrong_cost: str | None = None
    starts: int = 1


def audit_tours(
    data_set: DataSet, indices: range, tours: SavedTours, first: int, options: ProblemOptions
) -> ToursAudit:
    """`first` is the instance that the first tour belongs to."""
    findings = {data_set.name_of(index): _judge(data_set, index, tours, first, options) for index in indices}

    def by_name(fault_of: Callable[[_Finding], str | None]) -> dict[str, str]:
        return {name: fault for name, finding in findings.items() if (fault := fault_of(finding))}

    costs = [finding.cost for finding in findings.values()]
    return ToursAudit(
        data_set=data_set.name,
        instances=len(indices),
        valid=len(costs) - costs.count(None),
        mean_cost=mean_of_all(costs),
        mean_cost_of_valid=mean_of(costs),
        mean_gap_of_valid=mean_of_all([each.gap for each in findings.values() if each.cost is not None]),
        infeasible=by_name(lambda finding: finding.infeasible),
        missing=by_name(lambda finding: finding.missing),
        wrong_costs=by_name(lambda finding: finding.wrong_cost),
        costs=costs,
        starts=max(finding.starts for finding in findings.values()),
    )


def _judge(data_set: DataSet, index: int, tours: SavedTours, first: int, options: ProblemOptions) -> _Finding:
    problem, reference = apply_conventions(load_member(data_set, index, options), options)
    key = index if tours.by_name else index - first, data_set.name_of(index)
    try:
        starts = tours.starts_of(*key)
    except MissingTourError as error:
        return _Finding(missing=str(error))
    except InputError as error:
        return _Finding(infeasible=str(error))
    solution = best_start(problem, starts)
    verdict = check(problem, solution.routes)
    if verdict.violations:
        choice = [describe_choice(len(starts), is_valid=False)] if len(starts) > 1 else []
        return _Finding(infeasible="; ".join(choice + verdict.messages), starts=len(starts))
    finding = _Finding(verdict.cost, reference.gap(verdict.cost) if reference else None, starts=len(starts))
    if solution.stated_cost is None or solution.agrees_with(verdict.cost):
        return finding
    stated = format_amount(solution.stated_cost)
    return finding._replace(wrong_cost=f"the stated cost is {stated}, but the tour costs {verdict.cost:.6f}")


def _lines(audit: ToursAudit) -> Iterator[str]:
    yield f"data set   {audit.data_set}: {audit.instances:,} checked"
    infeasible, missing = len(audit.infeasible), len(audit.missing)
    yield f"tours      {audit.valid:,} valid, {infeasible:,} infeasible, {missing:,} missing"
    if audit.starts > 1:
        yield f"starts     each tour is {describe_choice(audit.starts, is_valid=True)}"
    scope = "" if audit.mean_cost is not None else f" over the {audit.valid:,} valid only, not the whole set"
    if audit.mean_cost_of_valid is not None:
        yield f"mean cost  {audit.mean_cost_of_valid:.4f}{scope}"
    if audit.mean_gap_of_valid is not None:
        yield f"mean gap   {round(audit.mean_gap_of_valid, 3) + 0:.3f}% to the reference costs{scope}"
    kinds = {"Infeasible": audit.infeasible, "Missing": audit.missing, "Wrong stated cost": audit.wrong_costs}
    for kind, faults in kinds.items():
        if not faults:
            continue
        yield from ("", f"{kind} ({len(faults):,}):")
        yield from (f"- {name}: {fault}" for name, fault in list(faults.items())[:_MOST_NAMED])
        if len(faults) > _MOST_NAMED:
            yield f"- and {len(faults) - _MOST_NAMED:,} more, which --json names"
