"""Levenberg–Marquardt steps that lead back to a feasible point. They ignore f.

A point `u` is in the coordinates of a `Cube`, where each variable runs from 0 to 1.
"""

import numpy as np

from psga.core.jit import Floats
from psga.optimize.cube import DEVIATIONS_INSIDE, Cube

# These constants were tuned by trial.
MOST_STEPS = 50
MARGIN = 1e-11  # The steps aim this far inside the inequalities, in widths of the cube.
HEADWAY = 0.999  # The search stops after a step that leaves this share of the violation or more.
FIRST_DAMPING = 1e-6  # The first step is almost Newton's.
DAMPING_FACTOR = 10  # The damping falls by this after a success, and rises by it after a failure.
DAMPING_AFTER_FAILURE = 1e-3  # After a failure it is at least this.
MOST_DAMPING = 1e4  # The search gives up when the damping reaches this.


def restore(cube: Cube, u: Floats) -> Floats:
    """Move from u towards the constraints. Return a feasible point, or the nearest found."""
    return _Restoration(cube, u).run()


class _Restoration:
    """`u` is the best point so far. A point's miss is the norm of its scaled violations."""

    def __init__(self, cube: Cube, u: Floats) -> None:
        self.cube = cube
        self.u = u
        self.damping = FIRST_DAMPING
        # The cube's rows are f, the inequalities, the equalities, and the equalities negated.
        # This slice takes each constraint once.
        self.rows = slice(1, 1 + cube.problem.inequalities + cube.problem.equalities)
        self.is_equality = cube.is_equality[self.rows]
        self.scales = cube.gradient_lengths(u)[self.rows]
        self.margins = np.maximum(MARGIN, DEVIATIONS_INSIDE * cube.noise[self.rows] / self.scales)

    def run(self) -> Floats:
        for _ in range(MOST_STEPS):
            if self.cube.at(self.u).violation.item() == 0:
                break
            before, after = self._step()
            if not after < HEADWAY * before:
                break
        return self.u

    def _violations(self, u: Floats) -> Floats:
        """How far each constraint is from its aim, in widths of the cube."""
        values = self.cube.at(u).constraints[:, 0] / self.scales
        # An inequality that is exactly 0 may be one that is never negative, such as max(0, g).
        # No point could then meet it with a margin, so it gets none.
        aims_at_zero = self.is_equality | (values == 0)
        return np.where(aims_at_zero, values, np.maximum(values + self.margins, 0))

    def _step(self) -> tuple[float, float]:
        """Raise the damping until a step helps, and take it. Return the miss before and after."""
        violations = self._violations(self.u)
        jacobian = self.cube.jacobian(self.u)[self.rows] / self.scales[:, None]
        violated = violations != 0
        violations = violations[violated]
        jacobian = jacobian[violated]
        miss = float(np.linalg.norm(violations))

        # A variable that is pulled against its bound stays there.
        pull = -violations @ jacobian  # The miss falls fastest in this direction.
        can_follow = np.where(pull > 0, self.u < 1, self.u > 0)
        jacobian = jacobian * np.where(can_follow, 1.0, 0.0)

        # The damped step s solves (JᵀJ + λI) s = Jᵀv, for violations v and λ = damping × miss.
        # With J = U S Vᵀ, that is s = V S / (S² + λ) Uᵀv, so one SVD serves for every damping.
        left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
        while self.damping < MOST_DAMPING and not np.isnan(miss):
            # For a vector v, `v @ left` is Uᵀv, and `components @ right` multiplies by V.
            components = (violations @ left) * singular / (singular**2 + self.damping * miss)
            new_miss = self._move_against(components @ right, miss)
            if new_miss < miss:
                self.damping /= DAMPING_FACTOR
                return miss, new_miss
            self.damping = max(self.damping * DAMPING_FACTOR, DAMPING_AFTER_FAILURE)
        return miss, miss

    def _move_against(self, step: Floats, miss: float) -> float:
        """Subtract the step from u, doubled for as long as that helps. Return the new miss.

        A single step falls far short on an exponential or near a pole.
        """
        start = self.u
        while True:
            trial = (start - step).clip(0, 1)
            trial_miss = float(np.linalg.norm(self._violations(trial)))
            if not trial_miss < miss:
                return miss
            self.u = trial
            miss = trial_miss
            step = 2 * step
