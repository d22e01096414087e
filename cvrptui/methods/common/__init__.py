"""What the papers' methods share: the problem as arrays, the best solution so far, rollouts and 2-opt."""
