"""The first population, as the argument `init` asks for it."""

from typing import Any

import numpy as np

from psga.core.jit import Floats
from psga.optimize.restart import MOST_MEMBERS

# Each of these values of `init` names a class of `scipy.stats.qmc`.
DESIGNS = {"latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton"}
FEWEST_MEMBERS = 5  # An array given as `init` must have at least this many rows, as in SciPy.


def first_population(init: Any, lower: Floats, upper: Floats, size: int, seed: int) -> Floats:
    """The user's own points, or `size` points of a named design. Each is a column."""
    random = np.random.default_rng([seed, 1])  # The search seeds its own generator with [seed, 2].
    if not isinstance(init, str):
        rows = _filled_up(init, lower, upper, random)
    elif init == "random":
        rows = random.uniform(lower, upper, (size, len(lower)))
    elif init in DESIGNS:
        rows = lower + _unit_design(init, len(lower), size, random) * (upper - lower)
    else:
        raise ValueError(f"init must be an array, 'random' or one of {list(DESIGNS)}, not {init!r}")
    return np.clip(rows, lower, upper).T.copy()


def _filled_up(init: Any, lower: Floats, upper: Floats, random: np.random.Generator) -> Floats:
    """The user's points as rows, topped up at random to the n + 1 parents that crossover needs."""
    n = len(lower)
    rows = np.array(init, float)
    right_shape = rows.shape[1:] == (n,) and FEWEST_MEMBERS <= len(rows) <= MOST_MEMBERS
    if not right_shape or np.isnan(rows).any():
        shape = f"(S, {n}), for {FEWEST_MEMBERS} ≤ S ≤ {MOST_MEMBERS:,}"
        raise ValueError(f"init must be numbers of shape {shape}, not {rows.shape}")
    missing = max(n + 1 - len(rows), 0)
    return np.vstack([rows, random.uniform(lower, upper, (missing, n))])


def _unit_design(name: str, n: int, size: int, random: np.random.Generator) -> Floats:
    """`size` points of a design in the unit cube, as rows."""
    from scipy.stats import qmc  # It is slow to import, and few calls need it.

    drawn = size
    if name == "sobol":  # SciPy warns unless the number of points is a power of 2.
        drawn = 2 ** (size - 1).bit_length()  # This rounds up: 20 becomes 32, and 32 stays.
    design = getattr(qmc, DESIGNS[name])(n, rng=random)
    return design.random(drawn)[:size]
