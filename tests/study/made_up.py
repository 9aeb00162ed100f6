"""Made-up runs, for tests of the rules that read run files."""

from math import inf

import numpy as np
import pandas as pd

from psga_study.running.cases import optimum


def runs_of(errors, problem="G3", method="psga-brood", epsilon=4.0, **columns):
    """Return a run for each error, where an infinite error stands for an infeasible run."""
    errors = np.array(errors, dtype=float)
    feasible = errors < inf
    # An infeasible run gets an f below the optimum, which misleads code that reads only f.
    above_optimum = np.where(feasible, errors, -5)
    table = {
        "problem": problem,
        "method": method,
        "epsilon": epsilon,
        "seed": range(len(errors)),
        "f": optimum("G3") + above_optimum,
        "violation": np.where(feasible, 0.0, 1.0),
        "error": errors,
    }
    return pd.DataFrame(table | columns)
