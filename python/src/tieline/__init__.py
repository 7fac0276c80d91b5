"""Tieline estimates every bus voltage of a power grid from noisy, partly wrong readings, and names the bad meters.

    estimator = tieline.Estimator("case118.m", "measurements.csv", zero_injection="auto")
    result = estimator.estimate(frames)

`tieline.pandapower` stands in for pandapower's estimator.
"""

from . import pandapower
from ._estimator import Estimator, Tracked, Tracker
from ._grid import Grid
from ._java import InputError, JavaNotFoundError, TielineWarning, backends
from ._kernel import GainFactor, HuberFit, huber
from ._result import Result

__version__ = "0.3.0"
__all__ = [
    "Estimator", "GainFactor", "Grid", "HuberFit", "InputError", "JavaNotFoundError", "Result", "TielineWarning", "Tracked",
    "Tracker", "backends", "huber", "pandapower",
]
