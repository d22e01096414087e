"""Finds a stored batch's solvers in a grid, even if a release has added settings or tuned their defaults.

A solver is the same if the user's choices are the same. It then keeps its id, and so its finished runs. It
also keeps the value that it ran with for each setting that the grid leaves out, so that its runs are alike.
"""

import json
import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cvrptui.experiment.plan.planned import PlannedSolver
from cvrptui.experiment.plan.planning import SolverDraft
from cvrptui.methods.external.saved_tours import SAVED_TOURS

_FOLDER = "folder"  # the setting that says where a user's own solver is

_log = logging.getLogger(__name__)


class SolverMatcher:
    def __init__(self, stored: list[PlannedSolver]) -> None:
        self.notices: list[str] = []
        self._stored = stored
        # A grid may have thousands of solvers, so they are indexed by the values of the given settings.
        self._indexes: dict[tuple[str, frozenset[str]], dict[str, list[PlannedSolver]]] = {}

    def match(self, drafts: list[SolverDraft]) -> list[PlannedSolver]:
        """The grid's solvers, each as the stored solver that it continues or else under an unused id."""
        continued = self._pair(drafts)
        used_ids = {solver.id for solver in self._stored}
        solvers = []
        for number, draft in enumerate(drafts):
            if number in continued:
                solvers.append(self._continue(draft, continued[number]))
                continue
            new_id = draft.solver.id
            while new_id in used_ids:
                new_id += "x"
            used_ids.add(new_id)
            solvers.append(draft.solver.model_copy(update={"id": new_id}))
        return solvers

    def _pair(self, drafts: list[SolverDraft]) -> dict[int, PlannedSolver]:
        """The stored solver for each draft that has one, by the draft's place in the list."""
        ranked = []
        for number, draft in enumerate(drafts):
            candidates = [old for old in self._with_given_values(draft) if _has_same_choices(old, draft)]
            for old in candidates:
                # Where several fit, go by the label. After that, a draft with fewer candidates chooses first.
                other_label = not f"{old.label} ".startswith(f"{draft.solver.label} ")
                rank = (other_label, len(candidates), old.id != draft.solver.id)
                ranked.append((rank, number, old))
        pairs: dict[int, PlannedSolver] = {}
        taken: set[str] = set()
        for _, number, old in sorted(ranked, key=lambda entry: entry[0]):
            if number not in pairs and old.id not in taken:
                pairs[number] = old
                taken.add(old.id)
        return pairs

    def _with_given_values(self, draft: SolverDraft) -> list[PlannedSolver]:
        """The stored solvers with the draft's method, budget, threads, and values for the given settings."""
        method, given = draft.solver.method, frozenset(draft.params.model_fields_set - {_FOLDER})
        if (method, given) not in self._indexes:
            # A stored solver that is older than a setting counts as having that setting's default.
            defaults = type(draft.params).model_construct().model_dump(mode="json")
            index = self._indexes[method, given] = defaultdict(list)
            for old in self._stored:
                if old.method == method:
                    index[_lookup_key(old, defaults | old.params, given)].append(old)
        return self._indexes[method, given].get(_lookup_key(draft.solver, draft.solver.params, given), [])

    def _continue(self, draft: SolverDraft, old: PlannedSolver) -> PlannedSolver:
        new = draft.solver
        _log.debug("%s continues the stored solver %s (%s)", new.label, old.label, old.id)
        params = new.params
        for key, default in new.params.items():
            if key in draft.params.model_fields_set or old.params.get(key, default) == default:
                continue
            outcome = "That value is no longer valid, so its new runs take the default"
            with suppress(ValidationError):
                params = draft.params.model_validate(params | {key: old.params[key]}).model_dump(mode="json")
                outcome = "Its new runs keep that value"
            self.notices.append(
                f"{new.label} ran with {key} = {json.dumps(old.params[key])}, and the default is now "
                f"{json.dumps(default)}. {outcome}."
            )
        kept: dict[str, Any] = {"id": old.id, "params": params, "non_default": old.non_default}
        if old.commit and sorted(old.sources.values()) == sorted(new.sources.values()):
            kept["commit"] = old.commit
        if new.method == SAVED_TOURS:  # their runs stay valid if the file is gone
            kept["sources"] = old.sources
        return new.model_copy(update=kept)


def _lookup_key(solver: PlannedSolver, params: Mapping[str, Any], given: Iterable[str]) -> str:
    values = {key: params.get(key) for key in given}
    return json.dumps([values, solver.budget.budget_keys(), solver.threads], sort_keys=True)


def _has_same_choices(old: PlannedSolver, draft: SolverDraft) -> bool:
    """Whether the draft still has each value that the user chose in place of a default."""
    params = draft.solver.params
    changed = {key for key in old.non_default if key not in params or params[key] != old.params[key]}
    # If its old folder is gone, the solver has moved. The digests of its sources tell whether it is the same.
    return not changed or (changed == {_FOLDER} and not Path(str(old.params[_FOLDER])).exists())
