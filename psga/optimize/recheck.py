"""Whether the functions still give the values that a checkpoint holds."""

import numpy as np

from psga.core.jit import Floats
from psga.optimize.functions import WORST, Functions
from psga.optimize.gauge import sound

WITNESSES = 3  # points that are checked, beside the best
ROUNDING = 1e-11  # relative: what another CPU or library may change in a value
REPEATS = 8  # further calls at a point that differs, to tell noise from a change
BAND = 5  # times the range of the repeats: how far from them a stored value may lie


def mismatch(functions: Functions, x: Floats, raw: Floats) -> tuple[bool, bool]:
    """Whether a few of the stored points give other values, and whether by more than noise."""
    differs = False
    for c in _witnesses(functions, x, raw) if x.size else ():
        # A value near 0 is often the difference of larger ones, and has their rounding.
        least = ROUNDING * np.fmin(np.median(np.nan_to_num(abs(raw), posinf=1), axis=1), 1)
        point = x[:, [c]] if functions.vectorized else x[:, c]
        if np.isclose(functions(point).ravel(), raw[:, c], ROUNDING, least, equal_nan=True).all():
            continue
        differs, repeats = True, np.column_stack([functions(point) for _ in range(REPEATS)])
        for row, stored, atol in zip(repeats, raw[:, c], least, strict=True):
            noise = np.ptp(levels) if (levels := sound(row)).size else 0.0
            if not np.isclose(row, stored, ROUNDING, atol + BAND * noise, equal_nan=True).any():
                return True, True
    return differs, False


def _witnesses(functions: Functions, x: Floats, raw: Floats) -> set[int]:
    """The best point, and others whose f is their own. A penalty outlasts most changes."""
    _, first, counts = np.unique(raw[0], return_index=True, return_counts=True)
    telling = np.sort(first[(counts == 1) & (abs(raw[0, first]) < WORST)])
    pool = telling if telling.size else np.arange(x.shape[1])
    return {functions.best(x, raw), *pool[np.linspace(0, len(pool) - 1, WITNESSES).astype(int)]}
