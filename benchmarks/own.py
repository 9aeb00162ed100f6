"""The time that each way to give `solve` a function of one's own adds to that function's."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import interleaved
from psga import Problem, Settings, problems, solve
from psga_study.report.teaching import parabola

BATCH = Settings().matings * Settings().offspring  # the points of one generation
REPEATS = 101  # many short turns, as the time added is a difference of two larger ones
BATCHES = 20  # in one turn of the fast ways


def _turn(work: Callable[[], object], batches: int) -> Callable[[int], float]:
    def run(_: int) -> float:
        for _ in range(batches):
            work()
        return batches * BATCH

    return run


def _column(function: Callable[[Any], Any], bounds: Any) -> dict[str, str]:
    plain = Problem.from_function(function, bounds)
    vectorised = Problem.from_function(function, bounds, vectorized=True)
    compiled = Problem.compile(function, bounds)
    points = plain.points(BATCH)
    rows = np.random.default_rng(1).uniform(plain.lower, plain.upper, (BATCH, plain.n))
    points.x[:], each = rows.T, list(rows)

    def alone() -> None:
        for x in each:
            function(x)

    times = interleaved(
        {
            "plain, alone": _turn(alone, 1),
            "plain": _turn(lambda: plain.update(points), 1),
            "vectorised, alone": _turn(lambda: function(points.x), BATCHES),
            "vectorised": _turn(lambda: vectorised.update(points), BATCHES),
            "compiled": _turn(lambda: compiled.update(points), BATCHES),
        },
        REPEATS,
    )
    cells = {}
    for way in "plain", "vectorised":
        cells[f"{way}: the function alone"] = times[f"{way}, alone"]
        cells[f"{way}: added by psga"] = times[way] - times[f"{way}, alone"]
    cells["compiled: the function and psga"] = times["compiled"]
    cells |= interleaved({"compiled: a whole run": lambda seed: solve(compiled, seed=seed).nfev})
    return {name: f"{seconds * 1e9:,.0f}" for name, seconds in cells.items()}


def added_time() -> pd.DataFrame:
    """Nanoseconds a point, for a function of one's own."""
    columns = {"parabola": _column(parabola, [(-3, 3), (-2, 4)])}
    for p in problems.G3, problems.G5:
        columns[p.label] = _column(p.formulas, np.column_stack([p.lower, p.upper]))
    return pd.DataFrame(columns).rename_axis("ns a point")
