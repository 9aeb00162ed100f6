"""The noise in a function's values along a short line, after Moré and Wild."""

import numpy as np

from psga.core.jit import Floats
from psga.optimize.functions import WORST

# The points of a line lie this many steps from its start. Evenly spaced points could all fall at
# the same phase of the function's rounding, and so hide it.
LINE = np.array([1, 2, 4, 7, 9, 12, 16, 17, 22, 25, 31])
# A level is a distinct value. It takes three levels to show noise, because two may be only the true
# value and the value that the function gives when it fails.
FEWEST_LEVELS = 3
# Take the gap between the two lowest values. A value that lies more than this many gaps above the
# lowest is a failure of the function, and not noise.
OUTLIER = 1e5
# On a short line a cubic fits a smooth function almost exactly, so what remains is noise.
CUBIC_TERMS = 4


def sound_levels(values: Floats) -> Floats:
    """The distinct values, sorted, without those that look like failures of the function.

    The caller should pass values that are nearly equal, apart from failures. If too few of them
    differ to show noise, only the lowest is kept.
    """
    levels = np.unique(values[abs(values) < WORST])
    if len(levels) < FEWEST_LEVELS:
        return levels[:1]
    lowest, second = levels[:2]
    return levels[levels <= lowest + OUTLIER * (second - lowest)]


def scatter(line: Floats) -> float | None:
    """The standard deviation of the noise in the values at `LINE`, or None if too few differ."""
    levels = sound_levels(line)
    if len(levels) < FEWEST_LEVELS:
        return None
    sound = np.isin(line, levels)
    if len(levels) < sound.sum():
        # Some values repeat, which shows that the function rounds them. We take the least gap
        # between levels as the rounding step. The error is uniform over one step, so its standard
        # deviation is step / √12.
        return np.diff(levels).min() / np.sqrt(12)

    powers = np.vander(LINE[sound] / LINE[-1], CUBIC_TERMS)
    rise = line[sound] - levels[0]
    coefficients, *_ = np.linalg.lstsq(powers, rise)
    misfit = rise - powers @ coefficients
    degrees_of_freedom = max(len(rise) - CUBIC_TERMS, 1)
    misfit_length = np.hypot.reduce(misfit)  # Unlike a sum of squares, this cannot overflow.
    return misfit_length / np.sqrt(degrees_of_freedom)
