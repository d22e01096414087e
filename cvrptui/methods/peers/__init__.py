"""Other open solvers, from the peers extra, under the same budget, conventions and checker."""
