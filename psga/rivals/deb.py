"""Deb's feasibility rule (the paper's §1, eq. 3), as the selection rule of `Evolution`."""

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points


class Search(Evolution):
    """The best two offspring survive: the feasible by f, and after them the rest by violation."""

    # All feasible offspring tie on violation, which picks the second survivor.
    requires = {"ties": "f"}

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """Two objectives under which dominance ranks the points as eq. 3 does.

        A feasible point gets (f, 0), and an infeasible one gets (∞, its violation).

        Eq. 3 scores an infeasible point as its violation plus f_max, the worst feasible f. We avoid
        that sum, because rounding would lose a small violation.
        """
        feasible = points.violation <= self.problem.tolerance
        return np.where(feasible, points.f, np.inf), np.where(feasible, 0.0, points.violation)
