"""One pass of a descent (a local search), which is one call of SciPy's SLSQP.

Each constraint is scaled to have a unit gradient at the start. The caller gives the scale of f.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from psga.core.jit import Floats
from psga.optimize.cube import DEVIATIONS_INSIDE, NEARLY_FEASIBLE, Cube

# SLSQP's statuses
SUCCESS = 0
OUT_OF_ITERATIONS = 9

# These constants were tuned by trial.
ITERATIONS = 40  # A pass may take this many iterations.
ITERATIONS_PER_VARIABLE = 4  # Each variable allows this many more.
STALLED_ITERATES = 4  # A pass ends once this many iterates in a row have the same f.
CLIFF = 1e10  # Where a function has no value, SLSQP is given this one, and steps back.


class Iterate(NamedTuple):
    u: Floats
    f: float


class _Stalled(Exception):
    """SLSQP's last iterates have changed nothing."""


class Pass:
    """SLSQP on a cube, from the cube's start.

    The cube is a part of the box, with coordinates u from 0 to 1. `cube.values` has f in row 0,
    and in the other rows the constraints, which are met at 0 or below.

    f_scale : the unit in which SLSQP sees f, which sets the length of its first step.
    margin : how far inside the constraints to aim, in widths of the cube.
    stall : the difference in f within which iterates count as the same.
    """

    def __init__(self, cube: Cube, f_scale: float, margin: float, stall: float) -> None:
        self.cube = cube
        self.f_scale = f_scale
        self.stall = stall
        self.path: list[Iterate] = []  # It holds only the iterates that are nearly feasible.

        self.scales = cube.gradient_lengths(cube.start)
        self.scales[0] = f_scale
        at_start = cube.values(cube.start)
        # We aim inside each constraint by the margin, or by more if the constraint is noisy.
        inside = np.maximum(margin * self.scales, DEVIATIONS_INSIDE * cube.noise)
        # An equality is the thin band |h| ≤ slack, with a row for each edge. Aiming too far inside
        # one edge would cross the other.
        inside = np.where(cube.slack > 0, np.minimum(inside, cube.slack / 2), inside)
        # If a constraint is exactly 0 at the start, we aim at its edge, as there may be no room
        # inside. For example, x ≤ 0 leaves none when the lower bound of x is 0.
        inside[at_start == 0] = 0
        # `_scaled` subtracts these offsets. Each constraint is then 0 at the level that we aim for,
        # and f is 0 at the start.
        self.offsets = -inside
        self.offsets[0] = at_start[0]

    def run(self, ftol: float) -> tuple[Floats, int]:
        """Return the point of the cube at which the pass ends, and SLSQP's status."""
        start = self.cube.start
        constraints = []
        has_constraints = len(self.scales) > 1
        if has_constraints:
            constraints.append({"type": "ineq", "fun": self._room, "jac": self._room_jacobian})
        most_iterations = ITERATIONS + ITERATIONS_PER_VARIABLE * len(start)
        try:
            found = minimize(
                self._objective,
                start,
                jac=self._gradient,
                method="SLSQP",
                bounds=Bounds(0, 1),
                constraints=constraints,
                options={"maxiter": most_iterations, "ftol": ftol},
            )
        except _Stalled:
            return self.path[-1].u, SUCCESS

        lost_its_way = found.status not in (SUCCESS, OUT_OF_ITERATIONS)
        if lost_its_way and len(self.path) > 1:
            best = min(self.path, key=lambda iterate: iterate.f)
            return best.u, found.status
        return found.x.clip(0, 1), found.status

    def _scaled(self, u: Floats) -> Floats:
        values = self.cube.values(u) - self.offsets
        return np.fmin(values, CLIFF * self.scales) / self.scales  # `fmin` also replaces NaN.

    def _objective(self, u: Floats) -> float:
        return self._scaled(u)[0]

    def _gradient(self, u: Floats) -> Floats:
        self._note_iterate(u)  # SLSQP asks for the gradient once at each iterate.
        return self.cube.jacobian(u)[0] / self.f_scale

    def _room(self, u: Floats) -> Floats:
        """The constraints with SLSQP's sign, by which they must not be negative."""
        return -self._scaled(u)[1:]

    def _room_jacobian(self, u: Floats) -> Floats:
        return -self.cube.jacobian(u)[1:] / self.scales[1:, None]

    def _note_iterate(self, u: Floats) -> None:
        """Record u if it is nearly feasible, and end the pass if f has stalled.

        If a stalled pass went on, SLSQP would chase rounding errors and go astray.
        """
        if self.cube.distance(u) < NEARLY_FEASIBLE:
            self.path.append(Iterate(u.clip(0, 1), self.cube.at(u).f.item()))
            latest = [iterate.f for iterate in self.path[-STALLED_ITERATES:]]
            if len(latest) == STALLED_ITERATES and max(latest) - min(latest) <= self.stall:
                raise _Stalled
