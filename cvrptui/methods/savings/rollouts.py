"""A rollout: complete a partial solution by going down the savings list and skipping pairs at random."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from cvrptui.methods.common.incumbent import Incumbent, new_incumbent
from cvrptui.methods.common.problem_data import ProblemData
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import Prng, RandomParams
from cvrptui.methods.generators.stream import modulo, open_stream
from cvrptui.methods.savings.partial_routes import (
    PAIR,
    Pairs,
    PartialRoutes,
    Ties,
    can_merge,
    filter_by_capacity,
    merge,
    reset,
    single_customer_routes,
    update_best,
)

# The list is filtered by capacity this many pairs at a time. That is few enough that most pairs which
# pass the filter still fit when their turn comes.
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


class RolloutContext(NamedTuple):
    """What rollouts need, besides the partial solution that they start from."""

    stream: Stream
    skip_min: int  # the lowest chance to skip a pair, in percent
    skip_choices: int  # how many whole percentages there are to draw from
    passes: int  # the most passes over the pairs that were skipped
    draw_for_every: bool  # draw a number even for a pair that cannot merge
    routes: PartialRoutes  # working space for the current rollout
    chunk: Pairs  # the pairs of the current chunk that passed the filter
    skipped: Pairs  # the pairs that the current pass has skipped
    best: Incumbent


def new_rollout_context(data: ProblemData, pairs: Pairs, params: RolloutParams, seed: int) -> RolloutContext:
    return RolloutContext(
        stream=open_stream(params, seed),
        skip_min=params.skip_min,
        skip_choices=params.skip_max - params.skip_min + 1,
        passes=MOST_PASSES if params.skipped == "retry" else 1,
        draw_for_every=params.draws == "every",
        routes=single_customer_routes(data),
        chunk=np.empty(_CHUNK, dtype=PAIR),
        skipped=np.empty(len(pairs), dtype=PAIR),
        best=new_incumbent(len(data.demand) - 1),
    )


@inlined
def _one_pass(context: RolloutContext, pairs: Pairs, skip_percent: int) -> int:
    """Merge or skip each pair in turn, and count the skipped ones."""
    routes, skips = context.routes, 0
    for begin in range(0, len(pairs), _CHUNK):
        chunk = pairs[begin : begin + _CHUNK]
        if not context.draw_for_every:
            chunk = context.chunk[: filter_by_capacity(routes, chunk, context.chunk)]
        for k in range(len(chunk)):
            feasible = can_merge(routes, chunk[k])
            if feasible or context.draw_for_every:
                if modulo(context.stream, 100) < skip_percent:
                    context.skipped[skips] = chunk[k]
                    skips += 1
                elif feasible:
                    merge(routes, chunk[k])
    return skips


@kernel
def roll_out(context: RolloutContext, start: PartialRoutes, pairs: Pairs, count: int, total: float) -> float:
    """Make `count` rollouts from `start`, and return `total` plus their costs."""
    for _ in range(count):
        reset(context.routes, start)
        skip_percent = context.skip_min + modulo(context.stream, context.skip_choices)
        waiting = pairs
        for number in range(1, context.passes + 1):
            skips = _one_pass(context, waiting, skip_percent if number < MOST_PASSES else 0)
            if not skips:
                break
            waiting = context.skipped[:skips]
        update_best(context.best, context.routes)
        total += context.routes.totals.cost
    return total
