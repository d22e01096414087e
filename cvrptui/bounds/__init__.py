"""Lower bounds and proofs of optimality: `search` finds one, and `certificate` says what it means."""

DEFAULT_SECONDS = 30.0  # of `cvrptui bound` and `cvrptui.bound`
