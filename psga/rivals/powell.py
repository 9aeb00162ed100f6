"""Powell and Skolnick's rule (the paper's §1, eq. 2), as the selection rule of `Evolution`."""

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import Settings
from psga.rivals._common import penalty, whole


class Search(Evolution):
    """The two offspring of least f + r Σ fⱼ^β + θ survive, where θ puts the infeasible last.

    Here f is the objective, and fⱼ is the violation of constraint j. θ is an offset that only
    infeasible points get.
    """

    # All feasible offspring tie on the second objective, which picks the second survivor.
    requires = {"ties": "f"}

    def __init__(
        self, problem: Problem, settings: Settings, stream: Stream, *, r: float = 1e4, beta: int = 1
    ) -> None:
        super().__init__(problem, settings, stream)
        self.r = r
        self.beta = whole("beta", beta, 1, 2)

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """Two objectives under which dominance ranks the points as eq. 2 does.

        A feasible point gets (f, −∞), and so dominates every infeasible point, which gets
        (∞, its penalised f). This avoids adding θ, which would round away small differences.
        """
        feasible = points.violation <= self.problem.tolerance
        penalised = points.f + self.r * penalty(self.problem, points, self.beta)
        return np.where(feasible, points.f, np.inf), np.where(feasible, -np.inf, penalised)
