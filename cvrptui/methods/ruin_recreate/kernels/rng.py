"""Random numbers for the kernels: SplitMix64 (Steele, Lea and Flood, 2014)."""

import numpy as np
from numpy.typing import NDArray

from cvrptui.methods.compiling import inlined

Rng = NDArray[np.uint64]  # one cell: the generator's state


def new_rng(seed_source: np.random.Generator) -> Rng:
    return seed_source.integers(2**64, size=1, dtype=np.uint64)


@inlined
def uniform(rng: Rng) -> float:
    """A number from 0 up to but not including 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def randint(rng: Rng, low: int, high: int) -> int:
    """A whole number from low to high, both included."""
    return low + int(uniform(rng) * (high - low + 1))
