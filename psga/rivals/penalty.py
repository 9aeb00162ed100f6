"""The dynamic penalty (the paper's §1, eq. 1), as the selection rule of `Evolution`."""

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import Settings
from psga.rivals._common import penalty, whole


class Search(Evolution):
    """The two offspring of least f + (C·t)^α Σ fⱼ^β survive.

    Here f is the objective, t is the generation, and fⱼ is the violation of constraint j. C, α and
    β are the options `c`, `alpha` and `beta`.
    """

    # `objectives` below gives every offspring the same violation, so all tie for the second place.
    # Ties must then go to the lower penalised f, or any offspring could survive.
    requires = {"ties": "f"}

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        stream: Stream,
        *,
        c: float = 0.5,
        alpha: int = 2,
        beta: int = 2,
    ) -> None:
        super().__init__(problem, settings, stream)
        self.c = c
        self.alpha = whole("alpha", alpha, 0, 4)
        self.beta = whole("beta", beta, 1, 2)

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """The penalised f and a constant, so that dominance depends on the penalised f alone."""
        weight = self.c**self.alpha * self.generation**self.alpha
        fitness = points.f + weight * penalty(self.problem, points, self.beta)
        return fitness, np.zeros(len(fitness))
