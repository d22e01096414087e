"""Searches for a solver's best settings. Each *trial* is one choice of them, and a solver of the batch.

    space.py       the ranges and choices to search
    tuning.py      a tuning file, and the grids of its training and its test
    trial.py       one trial's runs, and where they can be cut short
    sampling.py    Optuna's study, which proposes settings and drops those that lose; only it imports Optuna
    race.py        which run comes next, and what each result means
    training.py    the batch in which the race is run

The batch's journal is the only record. A tuning that is continued rebuilds its study from there.
"""
