"""Runs cut into repeats."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

PAPER_RUNS = 20  # Each column of Table 1 sums up this many runs.


def summarise_repeats(values: ArrayLike) -> pd.DataFrame:
    """The best, mean and worst of each repeat, given a value for each run. Leftovers are unused."""
    values = np.asarray(values)
    count = len(values) // PAPER_RUNS
    repeats = values[: count * PAPER_RUNS].reshape(count, PAPER_RUNS)
    return pd.DataFrame(
        {"best": repeats.min(axis=1), "mean": repeats.mean(axis=1), "worst": repeats.max(axis=1)}
    )
