"""The papers that can be reproduced, and their packaged grids."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from cvrptui.experiment.plan.grid import Grid, read_grid
from cvrptui.papers import demirci, ilhan, juan, rodrigues, takes
from cvrptui.papers.findings import Findings
from cvrptui.papers.runs import Runs
from cvrptui.problem.errors import InputError, suggestion

QUICK = "-quick"  # the suffix of a quick grid's file name and of its `paper` key
QUICK_CORE_SECONDS = 30


class Paper(NamedTuple):
    title: str
    findings: Callable[[Runs], Findings]
    core_seconds: int  # of the full grid, on the machine of docs/reproductions.md
    budget: str  # a sentence that compares the full grid's budget with the paper's


PAPERS = {
    "demirci": Paper(
        "Demirci, Özdemir and Yayla (2020), Comparison of Randomized Solutions for Constrained Vehicle "
        "Routing Problem",
        demirci.findings,
        300,
        "Table VII has the paper's full budget. mcs-nni, for which it gives no results, has 100 rollouts.",
    ),
    "juan": Paper(
        "Juan, Faulin, Ruiz, Barrios and Caballé (2010), The SR-GCWS hybrid algorithm for solving the "
        "capacitated vehicle routing problem",
        juan.findings,
        300,
        "The budget is below the paper's on the harder instances: 300,000 solutions each, where it ran for "
        "up to 74,488 s.",
    ),
    "takes": Paper(
        "Takes and Kosters (2010), Applying Monte Carlo Techniques to the Capacitated Vehicle Routing "
        "Problem",
        takes.findings,
        240,
        "The time is below the paper's 5 minutes an instance: 5 million rollouts, or 30,000 "
        "solutions of algacea.",
    ),
    "ilhan": Paper(
        "İlhan (2020), A population based simulated annealing algorithm for capacitated vehicle "
        "routing problem",
        ilhan.findings,
        120,
        "Every run has the paper's full budget.",
    ),
    "rodrigues": Paper(
        "Rodrigues, Strategies for Problem Solving: the Capacitated Vehicle Routing Problem Case Study",
        rodrigues.findings,
        360,
        "Every run has the report's full budget.",
    ),
}


def find_paper(name: str) -> Paper:
    if name not in PAPERS:
        raise InputError(f"There is no paper {name!r}. {suggestion(name, PAPERS)}")
    return PAPERS[name]


def paper_grid(name: str, quick: bool = False) -> Grid:
    find_paper(name)
    stem = name + QUICK if quick else name
    return read_grid(Path(__file__).parent / "grids" / f"{stem}.toml")
