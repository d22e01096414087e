"""Lower bounds and proofs of optimality: `search` finds one, and `certificate` says what it means.

These rules keep a bound true:

- Only exact pricing over all legs gives a bound. A leg is given up only if no better solution can have it.
- Each bound is worked out again from the duals, less a margin for rounding errors. It is rounded up only
  where every cost is a whole number.
- The problem's rules may be relaxed, but never tightened.
- Nothing assumes that distances are symmetric, or that a direct leg is the shortest way.
"""

DEFAULT_SECONDS = 30.0  # of `cvrptui bound` and `cvrptui.bound`
