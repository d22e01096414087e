"""SR-GCWS's construction (Figures 3 and 4): use up the savings list by picks that favour its top.

Every remaining pair counts in a pick, but most can no longer merge and only take up a place. So the top of
the list is a word with a bit for each place, set where the pair may still merge, and only those are stored.
"""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below, uniform
from cvrptui.methods.savings.fragments import Fragments, Pairs, can_merge, has_room, merge
from cvrptui.problem.arrays import FloatArray, IntArray

_GUIDES = 4096
_TOP = 62  # places that the word covers


class Picker(NamedTuple):
    """The distribution of a pick's place has β integrated out, so a pick takes one draw and no logarithm."""

    stream: Stream
    at_most: FloatArray  # the chance of a place or a nearer one
    guide: IntArray  # for each of _GUIDES equal shares of chance, the nearest place in it
    pairs: Pairs
    hopeful: IntArray  # the pairs of the set bits, in order, by index into `pairs`
    rest: IntArray  # the list below the top, likewise


def new_picker(stream: Stream, pairs: Pairs, low: float, high: float) -> Picker:
    """For β uniform from `low` to `high`, a place is beyond k with the mean of (1 − β)^(k + 1)."""
    power = np.arange(1, 40 / low)  # by its end the chance left is below a float's precision
    if high - low < 1e-6:
        beyond = (1 - low) ** power
    else:
        beyond = ((1 - low) ** (power + 1) - (1 - high) ** (power + 1)) / ((power + 1) * (high - low))
    at_most = np.append(1 - beyond, np.inf)
    guide = np.searchsorted(at_most, np.arange(_GUIDES) / _GUIDES, "right").astype(np.uint32)
    return Picker(
        stream, at_most, guide, pairs, np.empty(_TOP + 1, np.uint32), np.empty(len(pairs), np.uint32)
    )


@inlined
def pick_place(picker: Picker, size: int) -> int:
    """A place from 0 in a list of `size` pairs. One beyond its end becomes a uniform one."""
    share = uniform(picker.stream)
    place = int(np.int64(picker.guide[np.uint64(np.int64(share * _GUIDES))]))
    while share >= picker.at_most[np.uint64(place)]:
        place += 1
    return place if place < size else below(picker.stream, size)


@inlined
def _set_bits(word: int) -> int:
    count = 0
    while word:
        word, count = word & (word - 1), count + 1
    return count


@inlined
def _pull(items: IntArray, place: int, end: int, step: int) -> int:
    """Take out the item at `place`, and close the gap with the items from there to `end`."""
    item = items[place]
    for k in range(place, end, step):
        items[np.uint64(k)] = items[np.uint64(k + step)]
    return int(item)


@kernel
def construct(picker: Picker, routes: Fragments) -> None:
    pairs, hopeful, rest = picker.pairs, picker.hopeful, picker.rest
    for index in range(len(pairs)):
        rest[index] = index
    word = top = hopefuls = head = 0  # the word covers `top` places, and rest[head] comes after them
    for size in range(len(pairs), 0, -1):
        while top < min(size, _TOP):
            hopeful[np.uint64(hopefuls)] = rest[np.uint64(head)]
            may_merge = has_room(routes, pairs[rest[np.uint64(head)]])
            word, hopefuls, top, head = word | may_merge << top, hopefuls + may_merge, top + 1, head + 1
        place = pick_place(picker, size)
        if place >= top:
            pair, head = pairs[_pull(rest, head + place - top, head, -1)], head + 1
        else:
            nearer, is_hopeful = word & ((1 << place) - 1), word >> place & 1
            word, top = word >> (place + 1) << place | nearer, top - 1
            if not is_hopeful:
                continue
            hopefuls -= 1
            pair = pairs[_pull(hopeful, _set_bits(nearer), hopefuls, 1)]
        if can_merge(routes, pair):
            merge(routes, pair)
