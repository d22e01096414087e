"""Optuna's part of a tuning: it proposes settings, drops those that lose, and says which ones mattered."""

import math
import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import fmean
from typing import Any

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from cvrptui.experiment.tuning.space import SettingChoices, SettingRange, Settings, Space
from cvrptui.experiment.tuning.trial import TuningTrial

_MOST_RANDOM_TRIALS = 10  # before the sampler begins to use what it has learned
_NOISE = 1e-9  # far below any real difference of two scores
_MOST_DRAWS = 300  # without new settings, after which there are taken to be none left


class Sampler:
    """Lower scores are better. `pairs` is the number of runs of a trial that is not cut short."""

    BEST_SHARE = 0.25  # of the trials, whose settings are taken to be the good ones

    def __init__(self, space: Space, trials: int, pairs: int, seed: int) -> None:
        self._space, self._pairs = space, pairs
        self._distributions = {key: _distribution(values) for key, values in space.items()}
        self._random = random.Random(seed)
        self._open: dict[TuningTrial, optuna.Trial] = {}
        self.values: dict[TuningTrial, float] = {}  # of the trials that are over
        with _quietly():
            random_trials = min(_MOST_RANDOM_TRIALS, trials // 2)
            self._guided = optuna.samplers.TPESampler(
                n_startup_trials=random_trials, multivariate=True, constant_liar=True, seed=seed
            )
            self._blind = optuna.samplers.RandomSampler(seed + 1)
            self._study = optuna.create_study(sampler=self._guided, pruner=optuna.pruners.WilcoxonPruner())

    def propose(self, make_trial: Callable[[Settings], TuningTrial | None]) -> TuningTrial | None:
        """`make_trial` refuses settings that were tried or are not valid. Others are then drawn at random."""
        for draw in range(_MOST_DRAWS):
            self._study.sampler = self._blind if draw else self._guided
            with _quietly():
                asked = self._study.ask(self._distributions)
                if trial := make_trial({k: _decode(self._space[k], v) for k, v in asked.params.items()}):
                    self._open[trial] = asked
                    return trial
                self._study.tell(asked, state=optuna.trial.TrialState.FAIL)
        return None

    def adopt(self, trial: TuningTrial) -> None:
        """Take in a trial whose settings were chosen elsewhere."""
        with _quietly():
            self._study.enqueue_trial({k: _encode(self._space[k], v) for k, v in trial.settings.items()})
            self._open[trial] = self._study.ask(self._distributions)

    def report(self, trial: TuningTrial, pair: int) -> None:
        """Ties are broken at random. With any, SciPy's test takes seconds, while the workers wait."""
        score = trial.scores[pair]
        noise = self._random.random() * max(_NOISE, 100 * math.ulp(score))
        self._open[trial].report(score + noise, pair)

    def is_losing(self, trial: TuningTrial) -> bool:
        """Whether Wilcoxon's test, on the runs so far, finds it worse than the best trial."""
        with _quietly():
            return self._open[trial].should_prune()

    def finish(self, trial: TuningTrial) -> None:
        """A trial that was cut short is valued by how far it fell behind the best, in the runs it had."""
        value = fmean(trial.scores.values())
        if len(trial.scores) < self._pairs and (best := self.best):
            lag = fmean(score - best.scores[pair] for pair, score in trial.scores.items())
            value = max(self.values[best] + lag, math.nextafter(self.values[best], math.inf))
        self.values[trial] = value
        with _quietly():
            self._study.tell(self._open.pop(trial), value)

    @property
    def best(self) -> TuningTrial | None:
        """Among those that made every run. Of equals it is the first, which may be the defaults."""
        complete = (trial for trial in self.values if len(trial.scores) == self._pairs)
        return min(complete, key=self.values.__getitem__, default=None)

    def weigh_settings(self) -> dict[str, float]:
        """Each setting's share in what sets the best trials apart, by PED-ANOVA. Empty if it is unclear."""
        if (
            len(self._space) < 2
            or len(self.values) * self.BEST_SHARE < 2
            or len(set(self.values.values())) < 2
        ):
            return {}
        with _quietly():
            evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=self.BEST_SHARE)
            shares = optuna.importance.get_param_importances(self._study, evaluator=evaluator)
        return {key: float(share) for key, share in shares.items()}


def _distribution(values: SettingRange | SettingChoices) -> BaseDistribution:
    """Optuna is given the places of choices, because it takes no list as a choice."""
    if isinstance(values, SettingChoices):
        return CategoricalDistribution(list(range(len(values.examples))))
    if values.is_whole:
        return IntDistribution(int(values.low), int(values.high), log=values.log)
    return FloatDistribution(values.low, values.high, log=values.log)


def _encode(values: SettingRange | SettingChoices, value: Any) -> Any:
    return values.examples.index(value) if isinstance(values, SettingChoices) else value


def _decode(values: SettingRange | SettingChoices, drawn: Any) -> Any:
    return values.examples[drawn] if isinstance(values, SettingChoices) else values.tidy(drawn)


@contextmanager
def _quietly() -> Iterator[None]:
    """Optuna logs each trial, and warns of its own experimental parts. A user can act on neither."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
