"""Plans the members of a data set: the instances that a grid takes from its file."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cvrptui.experiment.plan.planned import PlannedInstance, plan_problem, without_auto
from cvrptui.library.loading import load_member
from cvrptui.library.reference import FILE_SET, apply_conventions
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.problem import Problem


class SetSelection(NamedTuple):
    """One entry of a grid that names a data set, or a range of one."""

    name: str  # which its members' names begin with
    file: str
    data: DataSet
    indices: range
    options: ProblemOptions
    file_digests: dict[str, str]
    name_is_fixed: bool = False  # an earlier start of the batch stored runs under this name


class Problems(Mapping[str, Problem]):
    """The problem of each instance, by name. That of a data set's member is made when it is asked for."""

    def __init__(
        self,
        planned: Mapping[str, PlannedInstance],
        loaded: Mapping[str, Problem],
        data_sets: Mapping[str, DataSet],
    ) -> None:
        self._planned, self._loaded = planned, loaded
        self.data_sets = data_sets  # by file

    def __getitem__(self, name: str) -> Problem:
        instance = self._planned[name]
        if instance.data_set is None:
            return self._loaded[name]
        return member_problem(self.data_sets[instance.file], instance)

    def __iter__(self) -> Iterator[str]:
        return iter(self._planned)

    def __len__(self) -> int:
        return len(self._planned)


def member_problem(data: DataSet, member: PlannedInstance) -> Problem:
    assert member.index is not None
    return Problem(load_member(data, member.index, member.options), member.rounding, member.fleet)


def plan_members(selection: SetSelection) -> list[PlannedInstance]:
    data, indices = selection.data, selection.indices
    first = _plan_member(selection, indices[0])
    if not data.is_plain or not _is_as_in_file(first):
        return [first, *(_plan_member(selection, index) for index in indices[1:])]
    # Making an Instance of each would take seconds, and without options the file says all that is needed.
    customers = data.customers.tolist()
    return [
        first.sibling(index, customers[index], data.fingerprint_of(index), data.cost_of(index))
        for index in indices
    ]


def _plan_member(selection: SetSelection, index: int) -> PlannedInstance:
    options = selection.options
    problem, reference = apply_conventions(load_member(selection.data, index, options), options)
    name = f"{selection.name}#{index}"
    planned = plan_problem(name, f"{selection.file}#{index}", options, problem, reference)
    details = {"file_digests": selection.file_digests, "data_set": selection.name, "index": index}
    return planned.model_copy(update=details)


def _is_as_in_file(member: PlannedInstance) -> bool:
    """Whether neither an option nor the catalogue has changed its data, rules or best-known cost."""
    return (
        without_auto(member.options).keys() <= {"rounding", "fleet"}
        and (member.rounding, member.fleet) == ("exact", Fleet())
        and (member.reference is None or member.reference.set == FILE_SET)
    )
