"""The table of an experiment: a row for each method on each problem."""

import math
import statistics

import numpy as np
import pandas as pd

from psga import cec2006
from psga_study.experiment.outline import CaseFacts, Outline, ProblemFacts
from psga_study.running.one_run import Name, hits

COLUMNS = ["method", "best", "mean", "worst", "feasible", "problem", "median", "std", "epsilon"]
COLUMNS += ["runs", "evaluations", "failed"]
SUCCESS_COLUMNS = ["successes", "success_performance"]


def summary_table(
    runs: pd.DataFrame, outline: Outline, cases: dict[Name, CaseFacts]
) -> pd.DataFrame:
    """A row for each method on each problem, with the statistics of f over its feasible runs."""
    by_case = runs.groupby(["problem", "method"])
    rows = []
    for problem in outline.problems:
        for label in outline.labels:
            own = by_case.get_group((problem.name, label))
            f = own.f[own.violation <= problem.tolerance].tolist()
            row = {
                "method": label,
                "problem": problem.name,
                "feasible": len(f),
                "epsilon": own.epsilon.iloc[0],
                "runs": len(own),
                "evaluations": own.evaluations.max(),
                "failed": own.failed.sum(),
            }
            rows.append(row | _statistics(f) | _successes(own, problem, cases[problem.name, label]))
    has_optimum = any(problem.optimum is not None for problem in outline.problems)
    table = pd.DataFrame(rows, columns=COLUMNS + SUCCESS_COLUMNS * has_optimum)
    return table.astype({"successes": "Int64"}) if has_optimum else table


def _successes(runs: pd.DataFrame, problem: ProblemFacts, case: CaseFacts) -> dict[str, float]:
    """CEC 2006's measures. Performance is the mean cost of a success, over the rate of success."""
    if problem.optimum is None:
        return {}
    solved = runs[
        (runs.violation <= problem.tolerance) & (runs.f - problem.optimum <= cec2006.SUCCESS)
    ]
    if solved.empty or case.is_of_version_2:  # Its courses are too coarse to give the cost.
        return {"successes": len(solved)}
    target = np.array([cec2006.SUCCESS])
    costs = [hits(course, problem.optimum, problem.tolerance, target) for course in solved.course]
    performance = float(np.mean(costs)) * len(runs) / len(solved)
    return {"successes": len(solved), "success_performance": performance}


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
