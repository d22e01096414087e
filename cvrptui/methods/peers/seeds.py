"""Fitting a seed into the range that a peer takes."""

import hashlib


def seed_within(seed: int, distinct: range) -> int:
    """`distinct` has the seeds that give the peer different runs. Those pass as they are.

    Any other is hashed, since a remainder would give it the run of a small seed, which is likely in use too.
    """
    if seed in distinct:
        return seed
    return distinct[int.from_bytes(hashlib.sha256(str(seed).encode()).digest()) % len(distinct)]
