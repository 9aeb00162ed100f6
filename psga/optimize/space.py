"""The box that is searched, in which some variables may take only whole numbers."""

import math

import numpy as np

from psga.core.jit import Floats


class Space:
    """The bounds of the n variables. The boolean mask `integer` is true for each integer one."""

    def __init__(self, lower: Floats, upper: Floats, integer: np.ndarray | bool = False) -> None:
        self.lower = lower
        self.upper = upper
        self.width = upper - lower
        self.n = len(lower)
        self.integer = np.broadcast_to(integer, self.n)
        self.continuous = ~self.integer
        self.has_integers = bool(self.integer.any())
        self.discrete = bool(self.integer.all())
        self.point_count = math.inf
        if self.discrete:
            self.point_count = math.prod(int(width) + 1 for width in self.width)
        # Near 0, a variable's magnitude says nothing of its scale, so `size` is at least this unit.
        self.unit = np.minimum(self.width, 1)

    def size(self, x: Floats) -> Floats:
        """The size of each variable at x: its magnitude, kept between its `unit` and `width`.

        This estimates how far the variable must move to make a large difference.
        """
        return abs(x).clip(self.unit, self.width)

    def place(self, x: Floats) -> Floats:
        """Where each variable of x lies, from 0 at its lower bound to 1 at its upper bound."""
        return (x - self.lower) / self.width

    def nearest(self, x: Floats) -> Floats:
        """Round the integer variables of x, which has a point in each column, and clip to the box.

        If there are no integer variables, x is returned as it is, without clipping.
        """
        if not self.has_integers:
            return x
        rounded = x.round() + 0.0  # Adding 0 turns −0 into 0.
        x = np.where(self.integer[:, None], rounded, x)
        return x.clip(self.lower[:, None], self.upper[:, None])

    def rounding_bounds(self) -> tuple[Floats, Floats]:
        """The bounds widened by ½ for each integer, to hold all that rounds into the box."""
        margin = np.where(self.integer, 0.5, 0.0)
        return self.lower - margin, self.upper + margin

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        """Uniformly random points as columns. Every value of an integer is equally likely."""
        lower, upper = self.rounding_bounds()
        x = random.uniform(lower[:, None], upper[:, None], (self.n, count))
        x = np.minimum(x, upper[:, None])  # Floating-point error can take x past `upper`.
        return self.nearest(x)

    def around(self, x: Floats, reach: Floats) -> "Space":
        """The part of the box within reach of x, with every variable continuous."""
        return Space(np.maximum(x - reach, self.lower), np.minimum(x + reach, self.upper))
