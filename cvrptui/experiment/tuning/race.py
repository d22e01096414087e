"""The race of a tuning's trials: which run comes next, and what each result means."""

from collections.abc import Mapping
from itertools import product

from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver, Run
from cvrptui.experiment.plan.planning import digest_sources, plan_solver
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import Tier, gap_percent, rank_run
from cvrptui.experiment.tuning.sampling import Sampler
from cvrptui.experiment.tuning.space import Settings, format_value
from cvrptui.experiment.tuning.trial import TuningTrial
from cvrptui.experiment.tuning.tuning import Tuning
from cvrptui.problem.errors import InputError

# A score is a gap in percent. These are so large that failures decide first, then tiers, and then gaps.
_FAILED_SCORE = 1e12
_SCORE_OF_STOP_LEFT_OUT, _SCORE_OF_ROUTE = 1e7, 1e4
_FEWEST_ROUNDS = 4  # with all trials at once, none could learn from another


class Race:
    """`plan` has the trials so far as its solvers, and `rows` their runs that are not to be made again."""

    def __init__(self, tuning: Tuning, plan: Plan, rows: Mapping[str, RunRow]) -> None:
        self.plan, self._tuning = plan, tuning
        pairs = product((instance.name for instance in plan.instances), tuning.seeds)
        self._pairs = {pair: number for number, pair in enumerate(pairs)}
        self._anchors: dict[str, tuple[Tier, float]] = {}  # by instance: what scores are measured from
        self.trials = [TuningTrial(s, stored_settings(tuning, s), plan.instances) for s in plan.solvers]
        self.sampler = Sampler(tuning.space, tuning.keys.trials, len(self._pairs), seed=len(self.trials))
        self._is_exhausted = False  # every combination of choices has been tried
        self._active: list[TuningTrial] = []
        # Those that were cut short come last, because their value rests on the best of the others.
        for trial in sorted(self.trials, key=lambda trial: len(trial.waiting) < len(self._pairs)):
            self._resume(trial, rows)

    @property
    def most_runs_left(self) -> int:
        unborn = 0 if self._is_exhausted else max(self._tuning.keys.trials - len(self.trials), 0)
        return unborn * len(self._pairs) + sum(len(trial.waiting) for trial in self._active)

    @property
    def cut_count(self) -> int:
        return sum(len(trial.scores) < len(self._pairs) for trial in self.trials)

    @property
    def winner(self) -> TuningTrial | None:
        """None if no run was counted."""
        best = self.sampler.best
        return best if best and min(best.scores.values()) < _FAILED_SCORE else None

    def next_run(self, workers: int) -> Run | None:
        """None if a result must come first. Workers get a trial each, since that wastes no run on a loser."""
        able = [trial for trial in self._active if trial.waiting]
        has_room = len(self._active) < max(1, min(workers, self._tuning.keys.trials // _FEWEST_ROUNDS))
        if has_room and all(trial.running for trial in able) and (new := self._add_trial()):
            return new.start_run()
        return min(able, key=lambda trial: len(trial.running)).start_run() if able else None

    def record(self, run: Run, row: RunRow) -> None:
        trial = next(trial for trial in self._active if run.key in trial.running)
        trial.running.remove(run.key)
        self._score(trial, run, row)
        is_whole = trial.solver.instances is None and trial.solver.seeds == self._tuning.seeds
        if trial.waiting and is_whole and self.sampler.is_losing(trial):
            trial.cut_short()
            self._revise_plan()
        self._finish_if_over(trial)

    def _resume(self, trial: TuningTrial, rows: Mapping[str, RunRow]) -> None:
        self.sampler.adopt(trial)
        self._active.append(trial)
        for run in [run for run in trial.waiting if run.key in rows]:
            trial.waiting.remove(run)
            self._score(trial, run, rows[run.key])
        self._finish_if_over(trial)

    def _add_trial(self) -> TuningTrial | None:
        if self._is_exhausted or len(self.trials) >= self._tuning.keys.trials:
            return None
        if trial := self.sampler.propose(self._make_trial):
            self.trials.append(trial)
            self._active.append(trial)
            self._revise_plan()
        self._is_exhausted = trial is None
        return trial

    def _make_trial(self, settings: Settings) -> TuningTrial | None:
        if any(trial.settings == settings for trial in self.trials):
            return None
        try:
            params = self._tuning.validate(settings)
        except InputError:
            return None
        first, number, table = self.trials[0].solver, len(self.trials) + 1, self._tuning.table
        solver = plan_solver(table, params, first.budget, self._tuning.seeds)
        digests = digest_sources(table, params)
        # With the first trial's digests, an edit of the code in the meantime is noticed.
        sources = {path: first.sources.get(path, digest) for path, digest in digests.items()}
        details = {"label": label_trial(number, settings), "id": f"{solver.id}t{number}", "sources": sources}
        return TuningTrial(
            solver.model_copy(update=details | {"commit": first.commit}), settings, self.plan.instances
        )

    def _score(self, trial: TuningTrial, run: Run, row: RunRow) -> None:
        pair = self._pairs[run.instance.name, run.seed]
        trial.scores[pair] = self._measure(run.instance, row)
        self.sampler.report(trial, pair)

    def _measure(self, instance: PlannedInstance, row: RunRow) -> float:
        """The gap to the best-known cost or, without one, to the first cost that was found."""
        rank = rank_run(row, instance.fleet)
        if rank is None:
            return _FAILED_SCORE
        tier, cost = rank
        first = tier, instance.reference.bks if instance.reference else cost
        base_tier, base_cost = self._anchors.setdefault(instance.name, first)
        left_out, routes = tier.left_out - base_tier.left_out, tier.routes - base_tier.routes
        gap = gap_percent(cost, base_cost)
        return left_out * _SCORE_OF_STOP_LEFT_OUT + routes * _SCORE_OF_ROUTE + (cost if gap is None else gap)

    def _finish_if_over(self, trial: TuningTrial) -> None:
        if trial.is_over:
            self._active.remove(trial)
            self.sampler.finish(trial)

    def _revise_plan(self) -> None:
        self.plan = self.plan.revised(solvers=[trial.solver for trial in self.trials])


def label_trial(number: int, settings: Settings) -> str:
    return " ".join([f"trial {number}", *(f"{key}={format_value(value)}" for key, value in settings.items())])


def stored_settings(tuning: Tuning, solver: PlannedSolver) -> Settings:
    return {key: solver.params.get(key) for key in tuning.space}
