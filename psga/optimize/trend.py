"""The trend beneath a function's ripples: quadratics that are fitted to f and the constraints."""

from dataclasses import replace

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.descent import Descent
from psga.optimize.functions import WORST
from psga.optimize.gauge import Gauge
from psga.optimize.space import Space
from psga.optimize.tolerance import AT_ZERO, Tolerance
from psga.parallel import one_blas_thread

# With more variables than this, we leave the cross terms out of the fit, as they grow as n².
MOST_WITH_CROSS_TERMS = 24
# A point is usable if f and every constraint have a value there. A missing value is NaN, infinite
# or the stand-in `WORST`. No fit is made unless at least this share of the sample is usable.
LEAST_USABLE = 0.5


def term_count(n: int) -> int:
    """The number of terms of a quadratic in n variables."""
    return len(_terms(np.zeros((n, 1))))


def trend_optimum(problem: Problem, sample: Points) -> Floats | None:
    """Where the fitted f is least under the fitted constraints, within the sample's extent.

    It is None if the sample allows no fit. The user's functions are not called.
    """
    usable = (abs(sample.values) < WORST).all(axis=0)
    if usable.mean() < LEAST_USABLE:
        return None
    x = sample.x[:, usable]
    values = sample.values[:, usable]
    varies = np.ptp(x, axis=1) > 0
    if not varies.any():
        return None
    optimum = x[:, 0].copy()  # The variables that do not vary keep their one value.
    with one_blas_thread(), np.errstate(all="ignore"):
        optimum[varies] = _fitted_optimum(problem, x[varies], values)
    return optimum


def _fitted_optimum(problem: Problem, x: Floats, values: Floats) -> Floats:
    """Fit a quadratic to each row of `values`, and solve the fitted problem from the mean of x.

    Each column is a point. Row 0 of `values` is f, and the other rows are the constraints.
    """
    centre = x.mean(axis=1, keepdims=True)
    width = np.ptp(x, axis=1, keepdims=True)
    design = _terms((x - centre) / width)
    # These are the normal equations of least squares.
    solution, *_ = np.linalg.lstsq(design @ design.T, design @ values.T)
    coefficients = solution.T

    def evaluate_fit(points: Floats, fitted: Floats) -> None:
        fitted[:] = coefficients @ _terms((points - centre) / width)

    model = replace(problem, lower=x.min(axis=1), upper=x.max(axis=1), evaluator=evaluate_fit)
    gauge = Gauge(model, Space(model.lower, model.upper), model.evaluate)
    f_range = np.ptp(values[0])
    tolerance = Tolerance(f_range=f_range, zero=AT_ZERO * f_range)
    found = Descent(gauge).approach(centre[:, 0], tolerance)
    return found.point.x[:, 0]


def _terms(z: Floats) -> Floats:
    """The monomials up to degree 2, as rows, at points of shape (n, m)."""
    n, m = z.shape
    # The terms z[i] × z[j] are all the pairs with i ≤ j, or else only the squares.
    i, j = np.triu_indices(n) if n <= MOST_WITH_CROSS_TERMS else np.diag_indices(n)
    return np.vstack([np.ones(m), z, z[i] * z[j]])
