"""Runs cut into repeats. A repeat is a set of 20 runs on one problem, as in the paper's Table 1."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from psga_study.published import PAPER_RUNS


def summarise_repeats(values: ArrayLike) -> pd.DataFrame:
    """Return the best, mean and worst of each repeat, given one value for each run.

    The runs are taken in the order given. Any that are left over at the end are not used.
    """
    values = np.asarray(values)
    count = len(values) // PAPER_RUNS
    repeats = values[: count * PAPER_RUNS].reshape(count, PAPER_RUNS)
    return pd.DataFrame(
        {"best": repeats.min(axis=1), "mean": repeats.mean(axis=1), "worst": repeats.max(axis=1)}
    )
