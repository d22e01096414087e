"""The solutions that a search is about. It narrows as better ones are found."""

from typing import NamedTuple


class Scope(NamedTuple):
    vehicles: range
    most_left_out: int  # required stops
