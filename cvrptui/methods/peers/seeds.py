"""Makes different seeds give a peer different runs."""

import hashlib

import numpy as np

from cvrptui.methods.base import Task
from cvrptui.problem.arrays import IntArray


def seed_within(seed: int, distinct: range) -> int:
    """`distinct` has the seeds that give the peer different runs. Those pass as they are.

    Any other is hashed, since a remainder would give it the run of a small seed, which is likely in use too.
    """
    if seed in distinct:
        return seed
    return distinct[int.from_bytes(hashlib.sha256(str(seed).encode()).digest()) % len(distinct)]


def order_nodes(task: Task) -> IntArray:
    """Shuffles the customers, for a search that is not random but tries its moves in their order.

    The default seed keeps the order of the file, and so gives the run that the peer itself would make.
    """
    nodes = np.arange(len(task.problem.instance.demands))
    if task.seed != Task.seed:
        random = np.random.default_rng(seed_within(task.seed, range(2**62)))
        random.shuffle(nodes[task.problem.instance.depot_count :])
    return nodes
