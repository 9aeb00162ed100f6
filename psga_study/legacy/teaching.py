"""Reached through `report.teaching`."""

import numpy as np
from matplotlib.figure import Figure

from psga.core.crossover import CONSTRAIN, UNIFORM, breed
from psga.core.jit import Floats
from psga.core.random import new_stream
from psga_study.report.teaching import simplex_figure


def crossover_figure(parents: Floats, epsilon: float, count: int, seed: int) -> Figure:
    """The paper's Fig. 1, sampled by the compiled crossover with uniform weights."""
    z, drawn, unused = np.empty((2, count)), np.zeros((1, 3), np.int64), np.zeros(2)
    breed(
        parents,
        z,
        unused,
        unused,
        float(epsilon),
        drawn,
        count,
        UNIFORM,
        CONSTRAIN,
        new_stream(seed),
    )
    return simplex_figure(parents, epsilon, z)
