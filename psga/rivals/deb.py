"""Deb's feasibility rule (§1, eq. 3), as the selection rule of the same loop."""

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points


class Search(Evolution):
    """The best two offspring survive: the feasible by f, and after them the rest by violation."""

    requires = {"ties": "f"}  # Otherwise the second survivor would be any feasible offspring.
    _trusted = True

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """A pair that dominance orders as eq. 3 does. Adding f_max would round small s₂ away."""
        feasible = points.violation <= self.problem.tolerance
        return np.where(feasible, points.f, np.inf), np.where(feasible, 0.0, points.violation)
