"""The array types that every layer uses, and the largest number that they may hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

# Up to here a float64 holds every whole number, so rounded distances add up exactly.
LARGEST_VALUE = 2.0**53

# Customers are numbered as in .sol files: from 1, in file order. The depot, 0, is left out.
Routes = list[list[int]]
