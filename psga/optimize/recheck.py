"""Whether the user's functions still give the values that a checkpoint has stored.

Only a few stored points, the witnesses, are evaluated again. The functions may be noisy, rounded or
on another machine, and none of that may be mistaken for a change. A row is the values of f or of
one constraint. The constants were tuned by trial.
"""

from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats
from psga.optimize.functions import WORST, Functions
from psga.optimize.scatter import sound_levels

SPREAD_WITNESSES = 3  # at even steps through the file
# Side witnesses lie on either side of the best point, along each variable.
SIDE_WITNESSES = 3  # Each side has this many. All must differ, since one may fail by chance.
LEAST_OFFSET = 1e-5  # Each is at least this share of the variable's range from the best point.
# A side witness should differ from the best point in one variable only. So when we seek the nearest
# points, offsets in the other variables count this many times.
STRAYING_WEIGHT = 1000

PORTABLE = 1e-11  # Another CPU or library may change a value by this share.
REPEATED_CALLS = 8  # A witness that differs is evaluated this many more times, to see its noise.
NOISE_BAND = 5  # A stored value may differ from the new values by this many times their noise.
# To look for noise that rounding hides, at most this many points are each evaluated twice.
MOST_PAIRS = 50


def functions_changed(functions: Functions, x: Floats, raw: Floats) -> bool:
    """Whether some of the stored points x now give other values than `raw`, by more than noise."""
    stored = _StoredPoints(functions, x, raw)
    return any(stored.all_differ(group) for group in stored.witnesses())


class _StoredPoints:
    """The points are the columns of x and of `raw`, whose rows are f and the constraints."""

    def __init__(self, functions: Functions, x: Floats, raw: Floats) -> None:
        self.functions = functions
        self.x = x
        self.raw = raw
        # A value near 0 is often the difference of larger ones, and has their rounding error. So
        # each row has an absolute tolerance too, in proportion to its typical size (capped at 1).
        typical_size = np.median(np.nan_to_num(abs(raw), posinf=1), axis=1)
        self.atol = PORTABLE * np.fmin(typical_size, 1)

    def witnesses(self) -> Iterator[list[int]]:
        """Groups of columns. A group shows a change if all of its points differ."""
        best = self.functions.best(self.x, self.raw)
        for column in {best, *self._spread_witnesses()}:
            yield [column]
        yield from self._side_witnesses(best)

    def all_differ(self, columns: list[int]) -> bool:
        return all(self._differs(column) for column in columns)

    def _differs(self, column: int) -> bool:
        """Whether a stored point now has some value that noise cannot explain."""
        stored = self.raw[:, column]
        now = self._evaluate(column)
        if np.isclose(now, stored, rtol=PORTABLE, atol=self.atol, equal_nan=True).all():
            return False
        new_values = np.column_stack([self._evaluate(column) for _ in range(REPEATED_CALLS)])
        for row, values in enumerate(new_values):
            if not self._noise_explains(row, stored[row], values):
                return True
        return False

    def _spread_witnesses(self) -> list[int]:
        """Columns spread evenly over the file, if possible among those whose f is unique.

        A repeated f is probably a fixed penalty, which may stay the same when the function changes.
        """
        f = self.raw[0]
        _, first_columns, counts = np.unique(f, return_index=True, return_counts=True)
        has_own_value = (counts == 1) & (abs(f[first_columns]) < WORST)
        pool = np.sort(first_columns[has_own_value])
        if pool.size == 0:
            pool = np.arange(len(f))
        evenly = np.linspace(0, len(pool) - 1, SPREAD_WITNESSES).astype(int)
        return pool[evenly].tolist()

    def _side_witnesses(self, best: int) -> Iterator[list[int]]:
        """The points nearest to the best one, on each side of it along each variable.

        If the user has removed a limit that blocked the best point, the values change only beyond
        that limit, and not at the best point itself.
        """
        ranges = np.ptp(self.x, axis=1, keepdims=True).clip(min=1 / WORST)  # None may be 0.
        offsets = (self.x - self.x[:, [best]]) / ranges
        distances = abs(offsets).sum(axis=0)
        # Each row is one side: it says how far each point lies up, or down, along one variable.
        sides = np.vstack([offsets, -offsets])
        for along in sides:
            on_this_side = np.flatnonzero(along > LEAST_OFFSET)
            if len(on_this_side) >= SIDE_WITNESSES:
                straying = distances - along
                weighted = along + STRAYING_WEIGHT * straying
                nearest = np.argsort(weighted[on_this_side])[:SIDE_WITNESSES]
                yield on_this_side[nearest].tolist()

    def _noise_explains(self, row: int, stored: float, values: Floats) -> bool:
        """Whether noise explains the gap between a row's stored value and its new `values`."""
        levels = sound_levels(values)
        noise = np.ptp(levels) if levels.size > 0 else 0.0
        atol = self.atol[row] + NOISE_BAND * noise
        if np.isclose(values, stored, rtol=PORTABLE, atol=atol, equal_nan=True).any():
            return True
        least_difference = np.fmin.reduce(abs(values - stored))
        return self._flickers(row, stored, least_difference)

    def _flickers(self, row: int, stored: float, difference: float) -> bool:
        """Whether a row jumps by about `difference` between calls, at points of similar value.

        Rounding can hide noise at nearly every call, and show it now and then as one such jump.
        """
        levels, columns = np.unique(self.raw[row], return_index=True)
        gaps = abs(levels - stored)
        # The rounding step cannot exceed the gap to the nearest other stored value.
        rounding_at_most = gaps[gaps > 0].min(initial=WORST)
        if not difference <= NOISE_BAND * rounding_at_most:
            return False
        most_alike_first = columns[np.argsort(gaps)]
        to_try = np.resize(most_alike_first, MOST_PAIRS)  # If too few, the columns are used again.
        for column in to_try.tolist():
            first = self._evaluate(column)[row]
            second = self._evaluate(column)[row]
            if difference / NOISE_BAND <= abs(first - second) <= difference * NOISE_BAND:
                return True
        return False

    def _evaluate(self, column: int) -> Floats:
        x = self.x[:, [column]] if self.functions.vectorized else self.x[:, column]
        return self.functions(x).ravel()
