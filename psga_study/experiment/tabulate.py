"""The table of an experiment: a row for each method on each problem."""

import math
import statistics

import pandas as pd

from psga_study.experiment.order import is_feasible
from psga_study.experiment.outline import Outline

COLUMNS = [
    "method",
    "best",
    "mean",
    "worst",
    "feasible",
    "problem",
    "median",
    "std",
    "epsilon",
    "runs",
    "evaluations",
]


def summary_table(runs: pd.DataFrame, outline: Outline) -> pd.DataFrame:
    """A row for each method on each problem, with the statistics of f over its feasible runs.

    The column `feasible` counts those runs, and `runs` counts all the runs, feasible or not. The
    column `evaluations` is the largest number of evaluations that any one run spent.
    """
    rows = []
    for problem in outline.problems:
        for label in outline.labels:
            own = runs[(runs.problem == problem.name) & (runs.method == label)]
            f = own.f[is_feasible(own, problem)].tolist()
            row = {
                "method": label,
                "problem": problem.name,
                "feasible": len(f),
                "epsilon": own.epsilon.iloc[0],
                "runs": len(own),
                "evaluations": own.evaluations.max(),
            }
            rows.append(row | _statistics(f))
    return pd.DataFrame(rows, columns=COLUMNS)


def _statistics(f: list[float]) -> dict[str, float]:
    """The table's statistics of some values of f, or none if there are no values.

    `statistics.mean` sums exactly, so a huge f does not overflow. `statistics.median` can overflow,
    so we take the mean of the two middle values instead.
    """
    if not f:
        return {}
    middle = [statistics.median_low(f), statistics.median_high(f)]
    return {
        "best": min(f),
        "mean": statistics.mean(f),
        "worst": max(f),
        "median": statistics.mean(middle),
        "std": statistics.stdev(f) if len(f) > 1 else math.nan,
    }


def rounded(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    """The table as text for a reader, by problem and method, with `digits` significant digits."""
    text = table[["problem", "method"]].copy()
    for column in "best", "median", "mean", "worst":
        text[column] = _formatted(table[column], f"#.{digits}g")
    text["std"] = _formatted(table["std"], ".2g")
    text["feasible"] = [f"{row.feasible} of {row.runs}" for row in table.itertuples()]
    text["epsilon"] = _formatted(table.epsilon, "g")
    text["evaluations"] = _formatted(table.evaluations, ",")
    return text.set_index(["problem", "method"])


def _formatted(values: pd.Series, form: str) -> list[str]:
    return ["–" if math.isnan(value) else format(value, form) for value in values]
