"""The dynamic penalty (§1, eq. 1), as the selection rule of `Evolution`."""

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import Settings
from psga.rivals._common import penalty, whole


class Search(Evolution):
    """The two offspring of least f + (C·t)^α Σ fⱼ^β survive.

    Here t is the generation, and fⱼ is the violation of constraint j.
    """

    requires = {"ties": "f"}  # Otherwise the second survivor would be any offspring.
    _trusted = True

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
