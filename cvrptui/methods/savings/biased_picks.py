"""SR-GCWS's construction (Figures 3 and 4): use up the savings list by picks that favour its top.

A pick removes the pair at a random place in the list. Most pairs can no longer merge, but they still count
as places. To make removing them cheap, the *head* of the list, where nearly all picks fall, is a bit mask.
A bit is set if the pair at that place is a *candidate*, one that fitted the capacity when it entered the
head, and only the candidates are stored. The rest of the list is its *tail*.
"""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below, uniform
from cvrptui.methods.savings.partial_routes import Pairs, PartialRoutes, can_merge, fits_capacity, merge
from cvrptui.problem.arrays import FloatArray, IntArray

_GUIDE_SIZE = 4096
_HEAD_SIZE = 62  # places in the head, so that its mask fits in a signed 64-bit number


class BiasedPicker(NamedTuple):
    """The paper draws β, and then a place from the geometric distribution with that β.

    This draws from the distribution that results from both steps, with one number and no logarithm.
    """

    stream: Stream
    cumulative: FloatArray  # cumulative[k] is the chance that the place is at most k
    guide: IntArray  # guide[g] is the first place whose cumulative chance exceeds g / _GUIDE_SIZE
    pairs: Pairs  # the whole savings list
    candidates: IntArray  # the head's candidates in order, as indices into `pairs`
    tail: IntArray  # the tail's pairs in order, as indices into `pairs`


def new_picker(stream: Stream, pairs: Pairs, low: float, high: float) -> BiasedPicker:
    """With β uniform from `low` to `high`, the chance of a place beyond k is the mean of (1 − β)^(k + 1)."""
    power = np.arange(1, 40 / low)  # by its end the chance left is below a float's precision
    if high - low < 1e-6:
        beyond = (1 - low) ** power
    else:
        beyond = ((1 - low) ** (power + 1) - (1 - high) ** (power + 1)) / ((power + 1) * (high - low))
    cumulative = np.append(1 - beyond, np.inf)
    guide = np.searchsorted(cumulative, np.arange(_GUIDE_SIZE) / _GUIDE_SIZE, "right").astype(np.uint32)
    return BiasedPicker(
        stream, cumulative, guide, pairs, np.empty(_HEAD_SIZE + 1, np.uint32), np.empty(len(pairs), np.uint32)
    )


@inlined
def pick_place(picker: BiasedPicker, size: int) -> int:
    """A place in a list of `size` pairs, counted from 0. One past the end is drawn again, uniformly."""
    share = uniform(picker.stream)
    place = int(np.int64(picker.guide[np.uint64(np.int64(share * _GUIDE_SIZE))]))
    while share >= picker.cumulative[np.uint64(place)]:
        place += 1
    return place if place < size else below(picker.stream, size)


@inlined
def _count_set_bits(mask: int) -> int:
    count = 0
    while mask:
        mask, count = mask & (mask - 1), count + 1
    return count


@inlined
def _remove_at(items: IntArray, place: int, end: int, step: int) -> int:
    """Take out the item at `place`, and close the gap with the items from there to `end`."""
    item = items[place]
    for k in range(place, end, step):
        items[np.uint64(k)] = items[np.uint64(k + step)]
    return int(item)


@kernel
def construct(picker: BiasedPicker, routes: PartialRoutes) -> None:
    """Pick pairs until the list is empty, and merge each one that can be merged."""
    pairs, candidates, tail = picker.pairs, picker.candidates, picker.tail
    for index in range(len(pairs)):
        tail[index] = index
    mask = head_size = candidate_count = tail_start = 0
    for size in range(len(pairs), 0, -1):
        while head_size < min(size, _HEAD_SIZE):  # refill the head from the tail
            candidates[np.uint64(candidate_count)] = tail[np.uint64(tail_start)]
            may_merge = fits_capacity(routes, pairs[tail[np.uint64(tail_start)]])
            mask |= may_merge << head_size
            candidate_count += may_merge
            head_size, tail_start = head_size + 1, tail_start + 1
        place = pick_place(picker, size)
        if place >= head_size:
            pair = pairs[_remove_at(tail, tail_start + place - head_size, tail_start, -1)]
            tail_start += 1
        else:
            earlier_bits, is_candidate = mask & ((1 << place) - 1), mask >> place & 1
            mask = mask >> (place + 1) << place | earlier_bits  # without the bit at `place`
            head_size -= 1
            if not is_candidate:
                continue
            candidate_count -= 1
            pair = pairs[_remove_at(candidates, _count_set_bits(earlier_bits), candidate_count, 1)]
        if can_merge(routes, pair):
            merge(routes, pair)
