"""Experiments: from a grid to stored, scored runs.

plan/         from a grid to the runs that it stands for
results.py    what is recorded of a run
scoring/      which runs count, and how they are averaged
recording.py  makes a run's row from what its method found
storage/      the batch folder: writing it, reading it and continuing it
gates.py      the limits that a grid sets for CI
execute/      carries out one run, or a batch on local workers or a cluster
"""
