"""Positions as OSRM takes them."""

import numpy as np

from cvrptui.problem.arrays import FloatArray


def as_places(degrees: FloatArray) -> FloatArray:
    """Latitudes, and longitudes from -180 to 180, to the six decimals that OSRM keeps."""
    latitude, longitude = degrees.T
    return np.column_stack([latitude, np.where(longitude > 180, longitude - 360, longitude)]).round(6)
