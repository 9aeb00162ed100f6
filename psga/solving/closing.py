"""Whether a run's population closed in on its answer, as a success must.

A population's level is its median f. It has closed in if that lies close to the answer's f. A
steered population is made to close in, at the optimum or not, so it needs more evidence.
"""

from typing import Any

import numpy as np

from psga.core.jit import Floats
from psga.core.settings import round_length

CLOSE = 1e-3  # A level is close to the answer's f within this share of the scale of f.
SAME = 1e-8  # Two rounds have reached the same optimum within this share.
ROUNDING = 1e-13


@np.errstate(over="ignore", invalid="ignore")
def doubt(run: Any, first_f: Floats, f: float) -> str | None:
    """Why a run whose answer has this f is no success, if it is not, and what to change.

    `first_f` holds the f of each member of its first population.
    """
    adaptation = getattr(run, "adaptation", None)  # RY and KM have none.
    past_levels = adaptation.levels if adaptation else []
    levels = np.sort([*past_levels, np.median(run.population.f)])
    # f is measured by its size, unless that is nearly 0, or is mostly a constant.
    scale = min(max(abs(f), 1), np.median(abs(first_f - f)))
    rounding = ROUNDING * abs(f)

    close = levels[abs(levels - f) <= CLOSE * scale + rounding]
    is_steered = adaptation is not None and run.settings.steer
    if len(close) == 0:
        advice = "Give it more generations"
        if adaptation is not None and not is_steered:
            advice += ", a smaller ε, or no ε"
        return f"The population did not close in on x. {advice}."
    if not is_steered:
        return None

    if len(levels) > 1:
        if (np.diff(close) <= SAME * scale + rounding).any():
            return None
        return (
            "No two rounds ended at this f, so x may be short of an optimum, or a local one. "
            "Give it more generations."
        )
    needed = round_length(run.problem.n)
    if 2 * run.generation < needed:
        return f"The population had to narrow too fast. Give it {needed} generations or more."
    return None
