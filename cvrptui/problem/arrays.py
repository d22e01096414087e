"""Type names shared by every layer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

# Customers are numbered as in .sol files: from 1, in file order. The depot, 0, is left out.
Routes = list[list[int]]
