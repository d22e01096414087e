"""Continuing a stored batch: what it keeps from its earlier starts, and which changes it refuses."""
