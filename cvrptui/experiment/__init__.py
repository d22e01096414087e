"""Grids, scheduling, workers and the batch folder."""
