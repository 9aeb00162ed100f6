"""The broad shape of a rugged landscape: quadratics fitted to a wide sample, and their optimum."""

from dataclasses import replace

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.evidence import Evidence
from psga.optimize.functions import WORST
from psga.optimize.polish import Descent
from psga.optimize.threads import one_blas_thread

FULL = 24  # variables, beyond which the quadratics have no cross terms


def terms(z: Floats) -> Floats:
    """The monomials up to degree 2 at points of shape (n, m), as rows."""
    i, j = np.triu_indices(len(z)) if len(z) <= FULL else np.diag_indices(len(z))
    return np.vstack([np.ones(z.shape[1]), z, z[i] * z[j]])


def trend_optimum(problem: Problem, sample: Points) -> Floats | None:
    """Where the fitted f is least under the fitted constraints, among the sample's extent."""
    usable = (abs(sample.values) < WORST).all(axis=0)
    x, values = sample.x[:, usable], sample.values[:, usable]
    if usable.mean() < 0.5 or not np.ptp(x, axis=1).all():
        return None
    centre, width = x.mean(axis=1, keepdims=True), np.ptp(x, axis=1, keepdims=True)

    def fitted(x: Floats, values: Floats) -> None:
        values[:] = weights @ terms((x - centre) / width)

    with one_blas_thread(exempt=id), np.errstate(all="ignore"):
        design = terms((x - centre) / width)
        weights = np.linalg.lstsq(design @ design.T, design @ values.T)[0].T
        model = replace(problem, lower=x.min(axis=1), upper=x.max(axis=1), evaluator=fitted)
        descent = Descent(model, model.evaluate, Evidence())
        descent.run(centre[:, 0], beat=-np.inf)
    return descent.points.x[:, 0]
