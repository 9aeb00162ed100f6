"""The box that is searched, in which some variables may take only whole numbers."""

import math

import numpy as np

from psga.core.jit import Floats


class Space:
    def __init__(self, lower: Floats, upper: Floats, integer: np.ndarray | bool = False) -> None:
        self.lower, self.upper, self.width, self.n = lower, upper, upper - lower, len(lower)
        self.integer = np.broadcast_to(integer, self.n)
        self.continuous = ~self.integer
        self.has_integers, self.discrete = bool(self.integer.any()), bool(self.integer.all())
        self.count = math.prod(int(w) + 1 for w in self.width) if self.discrete else math.inf
        self.unit = np.minimum(self.width, 1)  # the size that we suppose of a variable near 0

    def size(self, x: Floats) -> Floats:
        """The distance over which each variable is likely to matter, around x."""
        return abs(x).clip(self.unit, self.width)

    def nearest(self, x: Floats) -> Floats:
        """Points of shape (n, m), with their integers rounded and within the bounds."""
        if not self.has_integers:
            return x
        x = np.where(self.integer[:, None], x.round() + 0.0, x)  # adding 0 turns −0 into 0
        return x.clip(self.lower[:, None], self.upper[:, None])

    def sample(self, count: int, random: np.random.Generator) -> Floats:
        half = self.integer[:, None] / 2  # so that the bounds are as likely as the other values
        box = self.lower[:, None] - half, self.upper[:, None] + half
        return self.nearest(np.minimum(random.uniform(*box, (self.n, count)), box[1]))

    def around(self, x: Floats, reach: Floats) -> "Space":
        """The part of the box within reach of x, with every variable continuous."""
        return Space(np.maximum(x - reach, self.lower), np.minimum(x + reach, self.upper))
