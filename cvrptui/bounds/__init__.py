"""Lower bounds and proofs of optimality: `search` finds one, and `certificate` says what it means."""
