"""BinaryMCS-CWS of Takes and Kosters (2010): the walk of binary-cws-mcs, with their settings."""

from dataclasses import replace

from cvrptui.methods.common.tree_walk import Rollouts
from cvrptui.methods.generators.settings import Prng
from cvrptui.methods.savings.binary_cws_mcs import METHOD as WALK
from cvrptui.methods.savings.binary_cws_mcs import Restarts, WalkParams
from cvrptui.methods.savings.rollouts import SkipMax, Skipped


class TakesParams(WalkParams):
    prng: Prng = "pcg64"
    skip_max: SkipMax = 20
    skipped: Skipped = "drop"
    rollouts: Rollouts = 2000
    restarts: Restarts = True


METHOD = replace(
    WALK,
    name="binary-mcs-cws",
    summary="Savings with each merge decided by rollouts, restarted (Takes and Kosters 2010)",
    params=TakesParams,
)
