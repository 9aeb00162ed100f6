"""`minimize` on CEC 2006, under the competition's protocol and beside its winner, εDE.

A run stops at its first success, or when it has spent the suite's budget.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.stored import OURS, Row, Store, combinations
from psga import Problem, cec2006
from psga.core.jit import Floats
from psga.core.record import Record
from psga.optimize.descent import Descent
from psga.optimize.gauge import Gauge
from psga.optimize.space import Space
from psga.optimize.tolerance import Tolerance
from psga_study.experiment.methods import minimize
from psga_study.files import read

SEEDS = range(1, 26)
SLSQP_STARTS = 100
SLSQP_STREAM = 2  # With the run's seed, it gives the starting points a stream of their own.


class _Finished(Exception):
    pass


def suite(store: Store) -> pd.DataFrame:
    """CEC 2006: the 22 problems that εDE solved, and the evaluations to a success."""
    winner = read("benchmarks/epsilon_de.csv").set_index("problem")
    jobs = combinations(problem=winner.index, method=METHODS, seed=SEEDS)
    runs = store.runs("cec2006.csv", _run, jobs)

    rows = {}
    for method, own in runs.groupby("method", sort=False):
        rate = own.groupby("problem").solved.mean()
        performance = (own[own.solved].groupby("problem").evaluations.mean() / rate).dropna()
        rows[method] = _totals(rate, performance, winner.performance)
    rate = winner.success_percent / 100
    rows["εDE (published)"] = _totals(rate, winner.performance, winner.performance)
    return pd.DataFrame(rows).T.rename_axis("method")


def _totals(rate: pd.Series, performance: pd.Series, winners: pd.Series) -> Row:
    return {
        "solved in every run": f"{(rate == 1).sum()} of {len(rate)}",
        "success performance": _geometric_mean(performance),
        "εDE's on the same problems": _geometric_mean(winners[performance.index]),
        "not in every run": ", ".join(rate.index[rate < 1]) or "–",
    }


def _geometric_mean(values: pd.Series) -> str:
    return f"{np.exp(np.log(values).mean()):,.0f}"


def _run(problem: str, method: str, seed: int) -> Row:
    original = cec2006.get(problem)
    record = Record(original)
    points = original.points(0)

    def is_solved() -> bool:
        return record.feasible and record.f - original.optimum <= cec2006.SUCCESS

    def watched(x: Floats, values: Floats) -> None:
        nonlocal points
        if not np.array_equal(x, points.x):  # f and the constraints of a batch count once.
            points = original.evaluate(x)
            record.add(points)
        values[:] = points.values
        if is_solved() or record.evaluations >= cec2006.EVALUATIONS:
            raise _Finished

    with suppress(_Finished):
        METHODS[method](replace(original, evaluator=watched), cec2006.EVALUATIONS, seed)
    return {"evaluations": record.evaluations, "solved": is_solved()}


def _slsqp(problem: Problem, evaluations: int, seed: int) -> None:
    """The local search of `minimize` alone, from one random start after another."""
    space = Space(problem.lower, problem.upper)
    descent = Descent(Gauge(problem, space, problem.evaluate))
    random = np.random.default_rng([seed, SLSQP_STREAM])
    best = math.inf
    for _ in range(SLSQP_STARTS):
        start = space.sample(1, random)[:, 0]
        best = min(best, descent.run(start, Tolerance(), beat=best).end)


METHODS: dict[str, Callable[[Problem, int, int], None]] = {
    OURS: minimize,
    f"{OURS}, polish=False": partial(minimize, polish=False),
    "its SLSQP alone": _slsqp,
}
