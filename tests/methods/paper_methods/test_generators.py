from itertools import count, islice

import numpy as np
import pytest
from pydantic import ValidationError

from cvrptui.methods.generators.settings import GENERATORS, RandomParams
from cvrptui.methods.generators.stream import open_stream, take, uniform

DRAWS = 100_000
START = 172361

# Demirci, Özdemir and Yayla (2020), Example 3.
EXAMPLE_3 = """
61 80 52 61 47 14 12 8 35 55 61 40 96 90 36 49 30 34 47 45 92 57 25 97 87 98 26 42 88 82 56 76 55 40
80 73 35 45 64 67 91 74 1 47 93 73 29 65 68 46 37 50 59 87 83 67 37 32 16 66 97 20 6 53 28 35 59 13
2 29 96 84 24 9 11 36 10 7 92 40 18 14 58 71 47 40 19 93 40 62 93 97 44 58 6 24 68 54 36 25
"""


def drawn(draws=DRAWS, seed=1, **settings):
    return take(open_stream(RandomParams(**settings), seed), draws).tolist()


def inverse(x, prime):
    return pow(x, -1, prime) if x % prime else 0


def iterate(step, x):
    while True:
        yield x
        x = step(x)


def mrg(a, b, modulus, before, x):
    return (x for _, x in iterate(lambda last: (last[1], (a * last[1] + b * last[0]) % modulus), (before, x)))


def icg(a, c, prime, x):
    return iterate(lambda x: (a * inverse(x, prime) + c) % prime, x)


def eicg(a, prime, first):
    return (inverse(a * k + first, prime) for k in count())


def pcg64(state, increment):
    while True:
        state = (state * 0x2360ED051FC65DA44385DF649FCCF645 + increment) % 2**128
        folded, turn = (state >> 64 ^ state) % 2**64, state >> 122
        yield (folded >> turn | folded << (64 - turn)) % 2**64


FORMULAS = {
    "lehmer": lambda: iterate(lambda x: 48271 * x % (2**31 - 1), START),
    "lcg": lambda: iterate(lambda x: (6364136223846793005 * x + 1) % 2**64, START),
    "mrg": lambda: mrg(1071064, 2113664, 2**31 - 19, 135623, START),
    "icg": lambda: icg(197331, 1, 2**31 - 1, START),
    "eicg": lambda: eicg(197331, 2**48 - 59, START),
    "pcg64": lambda: pcg64(START, 0x5851F42D4C957F2D14057B7EF767814F),
    "randu": lambda: iterate(lambda x: 65539 * x % 2**31, START),
}


@pytest.mark.parametrize("prng", GENERATORS)
def test_a_generator_equals_its_formula(prng):
    assert drawn(prng=prng, start=START) == list(islice(FORMULAS[prng](), DRAWS))


def test_pcg64_equals_numpys():
    stream = open_stream(RandomParams(prng="pcg64"), 7)
    high, low, add_high, add_low = stream.state.tolist()
    oracle = np.random.PCG64()
    oracle.state = oracle.state | {"state": {"state": high << 64 | low, "inc": add_high << 64 | add_low}}
    assert take(stream, 3000).tolist() == oracle.random_raw(3000).tolist()


def test_lehmer_gives_the_hundred_numbers_of_example_3():
    numbers = drawn(100, prng="lehmer", multiplier=16807, start=START)
    assert [x % 100 for x in numbers] == list(map(int, EXAMPLE_3.split()))


BIG = 2**48 - 59


@pytest.mark.parametrize(
    ("settings", "formula"),
    [
        # Small primes bring these through zero many times in a block.
        ({"prng": "icg", "modulus": 31, "multiplier": 3, "increment": 5, "start": 0}, icg(3, 5, 31, 0)),
        ({"prng": "icg", "modulus": 3, "multiplier": 2, "increment": 0, "start": 0}, icg(2, 0, 3, 0)),
        ({"prng": "eicg", "modulus": 101, "multiplier": 1, "start": 0}, eicg(1, 101, 0)),
        ({"prng": "icg", "modulus": BIG, "multiplier": BIG - 2, "start": 5}, icg(BIG - 2, 1, BIG, 5)),
        (
            {"prng": "mrg", "modulus": BIG, "multiplier": BIG - 3, "multiplier2": BIG - 7, "start": BIG - 1},
            mrg(BIG - 3, BIG - 7, BIG, 135623, BIG - 1),
        ),
        (
            {"prng": "lcg", "modulus": 1000, "multiplier": 21, "increment": 7, "start": 2003},
            iterate(lambda x: (21 * x + 7) % 1000, 3),
        ),
    ],
)
def test_the_constants_can_be_set(settings, formula):
    assert drawn(20_000, **settings) == list(islice(formula, 20_000))


@pytest.mark.parametrize("prng", GENERATORS)
def test_neighbouring_seeds_give_unrelated_streams(prng):
    first, second = drawn(1000, 1, prng=prng), drawn(1000, 2, prng=prng)
    assert first == drawn(1000, 1, prng=prng)
    assert not set(first) & set(second)
    assert second != [2 * x % (2**31 - 1) for x in first]


@pytest.mark.parametrize("prng", ["lehmer", "lcg", "eicg", "pcg64", "randu"])
def test_the_largest_number_is_a_fraction_below_one(prng):
    stream = open_stream(RandomParams(prng=prng), 1)
    stream.values[0], stream.filled = (int(stream.modulus) - 1) % 2**64, 1
    assert 0.999999 < uniform(stream) < 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"prng": "lehmer", "increment": 1}, "lehmer has no increment"),
        ({"prng": "pcg64", "multiplier": 3}, "pcg64 has no multiplier"),
        ({"prng": "icg", "modulus": 3215031751}, "needs an odd prime"),
        ({"prng": "eicg", "modulus": 2}, "needs an odd prime"),
        ({"prng": "lcg", "modulus": 2**61 - 1}, "power of two"),
        ({"prng": "lehmer", "multiplier": 2**31 - 1}, "multiple of the modulus"),
        ({"prng": "lehmer", "start": 0}, "only zeros"),
    ],
)
def test_unusable_constants_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        RandomParams(**settings)
