"""The compiled inner loops. They work on the arrays of `state`, and know nothing of a `Problem`."""
