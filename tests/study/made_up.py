"""Run files made by hand."""

from math import inf

import numpy as np
import pandas as pd

from psga_study.running.many_runs import optimum


def runs_of(errors, problem="G3", method="psga-brood", epsilon=4.0, **columns):
    errors = np.array(errors, float)
    feasible = errors < inf
    table = {"f": optimum("G3") + np.where(feasible, errors, -5), "violation": 1.0 * ~feasible}
    keys = {"problem": problem, "method": method, "epsilon": epsilon, "seed": range(len(errors))}
    return pd.DataFrame(keys | table | {"error": errors} | columns)
