"""The problem as SLSQP is given it: on the unit cube, and with inequalities alone.

The size of a variable is its magnitude, kept between min(1, its range) and its range. "The size of
x" means that size for each variable; see `Space.size`.
"""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.surface import CENTRAL, STEEPEST, Surface

# On each side of its start, the cube extends at most this multiple of the size of x. In a wider
# cube, neighbouring doubles between 0 and 1 would map to values of x that are too far apart.
WINDOW = 1e4
# A point is nearly feasible if its `Cube.distance` is within this, which hardly changes f.
NEARLY_FEASIBLE = 1e-7
# The next two constants count standard deviations of a constraint's noise, and were tuned by trial.
DEVIATIONS_INSIDE = 1  # A descent aims this far inside a noisy constraint.
DEVIATIONS_OUTSIDE = 3  # `Cube.distance` ignores this much of a violation.


class Cube:
    """The part of the box around a start, in coordinates u that go from 0 to 1.

    Only the surface's moving variables have a coordinate. Values and gradients have a row for f,
    and then rows that must not be positive: each g, each h − slack, and each −h − slack. Here g is
    an inequality, h is an equality, and the slack is the tolerance on |h|.
    """

    def __init__(self, surface: Surface, start: Points) -> None:
        problem = surface.gauge.problem
        moving = surface.moving
        self.problem = problem
        self.surface = surface
        self.origin = start.x[:, 0]

        # The step of a central difference starts at CENTRAL × size, and shrinks where f curves
        # sharply. So step / CENTRAL is a second estimate of the size, and we take the smaller.
        size = np.minimum(surface.space.size(self.origin)[moving], surface.central_step / CENTRAL)
        reach = WINDOW * size
        x = self.origin[moving]
        self.lower = np.maximum(problem.lower[moving], x - reach)
        self.upper = np.minimum(problem.upper[moving], x + reach)
        self.width = self.upper - self.lower
        self.share_of_box = self.width / surface.space.width[moving]
        self.start = (x - self.lower) / self.width

        # Each of our rows is one of the surface's rows, times a sign, less a slack.
        f_and_g = np.arange(1 + problem.inequalities)
        h = len(f_and_g) + np.arange(problem.equalities)  # The surface has its equalities last.
        self.rows = np.concatenate([f_and_g, h, h])
        self.sign = np.concatenate([np.ones(len(f_and_g) + len(h)), -np.ones(len(h))])
        self.is_equality = self.rows > problem.inequalities
        self.slack = np.where(self.is_equality, problem.slack, 0.0)
        self.noise = surface.noise[self.rows]

    def x(self, u: Floats) -> Floats:
        """The point of the box at u. A variable that has not moved keeps its exact value."""
        moving = self.surface.moving
        x = self.origin.copy()
        moved = (self.lower + u * self.width).clip(self.lower, self.upper)
        x[moving] = np.where(u == self.start, x[moving], moved)
        return x

    def at(self, u: Floats) -> Points:
        """The point at u, evaluated."""
        return self.surface.at(self.x(u))

    def values(self, u: Floats) -> Floats:
        return self.sign * self.at(u).values[self.rows, 0] - self.slack

    def jacobian(self, u: Floats) -> Floats:
        """The derivative of each row with respect to u."""
        # The surface's slopes are per width of the box. `share_of_box` makes them per unit of u.
        slopes = self.surface.slopes(self.x(u))
        return self.sign[:, None] * slopes[self.rows] * self.share_of_box

    def gradient_lengths(self, u: Floats) -> Floats:
        """The length of each row's gradient, or 1 if it is too short to divide by."""
        lengths = _row_lengths(self.jacobian(u))
        return np.where(lengths > 1 / STEEPEST, lengths, 1.0)

    def distance(self, u: Floats) -> float:
        """Roughly how far u is outside the constraints, as a share of the size of x.

        Each violation is divided by the length of its constraint's gradient. The latest gradients
        are used, so that no new finite differences are needed.
        """
        surface = self.surface
        size_in_widths = surface.space.size(self.x(u)) / surface.space.width
        slopes_per_size = surface.latest_slopes * size_in_widths[surface.moving]
        lengths = _row_lengths(slopes_per_size)[self.rows]
        excess = self.values(u) - DEVIATIONS_OUTSIDE * self.noise
        distances = excess / np.where(lengths > 0, lengths, 1.0)
        return float(distances[1:].max(initial=0))  # Row 0 is f, which is no constraint.


def _row_lengths(matrix: Floats) -> Floats:
    """The Euclidean length of each row. Unlike a sum of squares, `hypot` cannot overflow."""
    return np.hypot.reduce(abs(matrix), axis=1)
