"""The search of an instance that fits in one matrix."""

from collections.abc import Iterator

import numpy as np

from cvrptui.methods.ruin_recreate.annealer import Annealer
from cvrptui.methods.ruin_recreate.effort import Effort
from cvrptui.methods.ruin_recreate.modelling import Spacing, build_model
from cvrptui.methods.ruin_recreate.state import Indices
from cvrptui.methods.ruin_recreate.tours import join, split


def search_whole(effort: Effort, routes: list[Indices], spacing: Spacing) -> Iterator[None]:
    problem, fleet = effort.task.problem, effort.task.problem.fleet
    # Numbering the customers along the routes keeps each one's neighbours in a few cache lines.
    nodes = np.concatenate([np.zeros(1, np.uint32), *routes])
    most = min(len(routes) + max(10, len(routes) // 4), fleet.limit or len(nodes), len(nodes) - 1)
    model = build_model(problem, nodes, most if fleet.exact else 1, most)
    tour = np.argsort(nodes).astype(np.uint32)[join(routes)]
    annealers = [
        Annealer(model, effort.settings, spacing.overall, effort.random) for _ in range(effort.task.threads)
    ]
    for annealer in annealers:
        annealer.set_lenient(fleet.limit is not None)
        annealer.restart(tour, tour[:0])
    while True:
        effort.advance(annealers, effort.temperature(effort.start_temperature, effort.share))
        for annealer in annealers:
            if annealer.best_length < effort.best_length:
                best = nodes[annealer.best().tour]
                effort.offer(annealer.best_length, lambda best=best: split(best))  # type: ignore[misc]
        yield
