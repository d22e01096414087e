"""What `cvrptui tune` shows. Its only figures of merit come from the test, never from the training."""

import math
from typing import TYPE_CHECKING

from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.tuning.space import SettingChoices, Settings, format_value
from cvrptui.experiment.tuning.tuning import DEFAULTS, Tuning
from cvrptui.problem.text import counted
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.combined_batch import CombinedBatch
from cvrptui.report.finding import state_finding
from cvrptui.report.render.cell import Row
from cvrptui.report.render.page import Page
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables.contents import build_tables

if TYPE_CHECKING:
    from cvrptui.experiment.tuning.race import Race

_IMPORTANCE = (
    "Importance is a setting's share in what sets those trials apart, by PED-ANOVA. The shares add up to "
    "100% even if no setting matters, which only the test can tell."
)


def tuning_page(tuning: Tuning, race: "Race", winner: Settings, test: Batch, caveats: list[str]) -> Page:
    seeds = test.plan.solvers[0].seeds
    method = (
        f"Training: {counted(len(race.trials), 'trial')} on {counted(len(race.plan.instances), 'instance')}, "
        f"of which {race.cut_count} lost early. Test: {counted(len(test.plan.instances), 'instance')}, with "
        f"{counted(len(seeds), 'seed')} that the training did not use."
    )
    comparison = build_tables(Analysis(CombinedBatch([test], reference=DEFAULTS)), "pairs")
    if comparison:
        finding = f"The result of the test: {state_finding(Analysis(test))}"
    else:
        finding = f"No trial beat the defaults, so the tuning gained nothing. {state_finding(Analysis(test))}"
    tables = [_settings_table(tuning, race, winner), *comparison]
    return Page(f"Tuning of {tuning.table.name}", [method, *caveats], tables, finding=finding)


def judge_winner(test: Batch) -> str:
    """Whether the test shows it to be "better" or "worse" than the defaults. Otherwise it is "not shown"."""
    winners = {contest.winner for contest in Analysis(test).ranking.contests} - {None}
    return "not shown" if not winners else "worse" if DEFAULTS in winners else "better"


def _settings_table(tuning: Tuning, race: "Race", winner: Settings) -> ReportTable:
    values, shares = race.sampler.values, race.sampler.weigh_settings()
    best = sorted(values, key=values.__getitem__)[: math.ceil(len(values) * race.sampler.BEST_SHARE)]
    rows: list[Row] = []
    for key in sorted(tuning.space, key=lambda key: -shares.get(key, 0)):
        searched, good = tuning.space[key], [trial.settings[key] for trial in best]
        if isinstance(searched, SettingChoices):
            spread = str(SettingChoices([choice for choice in searched.examples if choice in good]))
        else:
            spread = " to ".join(map(str, dict.fromkeys([min(good), max(good)])))
        chosen = map(format_value, (tuning.defaults[key], winner[key]))
        rows.append([key, str(searched), *chosen, spread, *([f"{shares[key]:.0%}"] if shares else [])])
    columns = [Column(name, False) for name in ("Setting", "Searched", "Default", "Winner", "Best trials")]
    notes = [f"Best trials: the values in the best {len(best)} of {counted(len(values), 'trial')}."]
    if shares:
        return ReportTable("Settings", [*columns, Column("Importance")], rows, [*notes, _IMPORTANCE])
    if len(tuning.space) > 1:
        notes.append("Too few trials differ to tell which settings mattered.")
    return ReportTable("Settings", columns, rows, notes)
