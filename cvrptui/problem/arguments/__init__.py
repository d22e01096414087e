"""Turning what a caller passes to `Instance` into checked arrays: numbers, matrices and data frames."""
