"""The default solver's search for real fleets, where the order of the stops or the vehicle matters.

`strategy.py` has the phases of a run. It cuts `patches.py` out of the best solution, `model.py` turns each
into arrays, and `annealer.py` has the `kernels` search them while `cooling.py` lowers the temperature.
`breeding.py` crosses the solutions of a small instance. `assignment.py` prepares a user's start.

To add a rule, put its data in `kernels/state.py` and `model.py`, measure it in `kernels/measuring.py`, and
price it in `kernels/insertion.py`. Every move is judged by what `measuring.py` finds, so a mistake in the
pricing makes the search worse, but never its solutions invalid. Then give the rule to tests/tiny_fleets/.
"""
