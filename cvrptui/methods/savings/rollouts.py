"""A rollout: finish a partial solution down the savings list, skipping pairs at random."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import Prng, RandomParams
from cvrptui.methods.generators.stream import modulo, open_stream
from cvrptui.methods.incumbent import Incumbent, new_incumbent
from cvrptui.methods.network import Network
from cvrptui.methods.savings.fragments import (
    PAIR,
    Fragments,
    Pairs,
    Ties,
    can_merge,
    keep_open,
    lone_routes,
    merge,
    offer,
    reset,
)

# Few enough that most pairs with room at a chunk's start still have it when their turn comes.
_CHUNK = 32
# The last pass skips nothing, so that a rollout ends even with a generator that is stuck.
MOST_PASSES = 64

SkipMax = Annotated[int, Field(ge=0, le=100, description="The highest chance to skip a pair, in percent.")]
Skipped = Annotated[
    Literal["retry", "drop"], Field(description="Pass over skipped pairs again until none is left, or not.")
]


class RolloutParams(RandomParams):
    prng: Prng = "lehmer"
    skip_min: int = Field(5, ge=0, le=100, description="The lowest chance to skip a pair, in percent.")
    skip_max: SkipMax = 40
    skipped: Skipped = "retry"
    draws: Literal["feasible", "every"] = Field(
        "feasible", description="Draw only for pairs that can still merge, or for every pair as printed."
    )
    ties: Ties = "low"

    @model_validator(mode="after")
    def _chances_in_order(self) -> Self:
        if self.skip_min > self.skip_max:
            raise ValueError(f"skip_min ({self.skip_min}) must not exceed skip_max ({self.skip_max}).")
        return self


class Simulator(NamedTuple):
    """What rollouts need besides their start."""

    stream: Stream
    skip_min: int
    skip_choices: int  # how many whole percentages there are to draw from
    passes: int
    draw_for_every: bool
    routes: Fragments  # the rollout in hand
    chunk: Pairs
    skipped: Pairs
    best: Incumbent


def new_simulator(network: Network, pairs: Pairs, params: RolloutParams, seed: int) -> Simulator:
    return Simulator(
        stream=open_stream(params, seed),
        skip_min=params.skip_min,
        skip_choices=params.skip_max - params.skip_min + 1,
        passes=MOST_PASSES if params.skipped == "retry" else 1,
        draw_for_every=params.draws == "every",
        routes=lone_routes(network),
        chunk=np.empty(_CHUNK, dtype=PAIR),
        skipped=np.empty(len(pairs), dtype=PAIR),
        best=new_incumbent(len(network.demand) - 1),
    )


@inlined
def _one_pass(simulator: Simulator, pairs: Pairs, skip_percent: int) -> int:
    """Merge or skip each pair in turn, and count the skipped ones."""
    routes, skips = simulator.routes, 0
    for begin in range(0, len(pairs), _CHUNK):
        chunk = pairs[begin : begin + _CHUNK]
        if not simulator.draw_for_every:
            chunk = simulator.chunk[: keep_open(routes, chunk, simulator.chunk)]
        for k in range(len(chunk)):
            feasible = can_merge(routes, chunk[k])
            if feasible or simulator.draw_for_every:
                if modulo(simulator.stream, 100) < skip_percent:
                    simulator.skipped[skips] = chunk[k]
                    skips += 1
                elif feasible:
                    merge(routes, chunk[k])
    return skips


@kernel
def roll_out(simulator: Simulator, start: Fragments, pairs: Pairs, count: int, total: float) -> float:
    """Make `count` rollouts from `start`, and return `total` plus their costs."""
    for _ in range(count):
        reset(simulator.routes, start)
        skip_percent = simulator.skip_min + modulo(simulator.stream, simulator.skip_choices)
        waiting = pairs
        for number in range(1, simulator.passes + 1):
            skips = _one_pass(simulator, waiting, skip_percent if number < MOST_PASSES else 0)
            if not skips:
                break
            waiting = simulator.skipped[:skips]
        offer(simulator.best, simulator.routes)
        total += simulator.routes.totals.cost
    return total
