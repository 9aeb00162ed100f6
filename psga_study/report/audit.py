"""The tables of chapter 2's audit, which checks the paper's numbers against the exact optima."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from psga import problems
from psga_study import published
from psga_study.optima import exact_values, mp


def found_point(name: str) -> list[Decimal] | None:
    """Return the point that the authors found on a problem, or None if §4 prints none."""
    text = published.text()
    if (name, "x1") not in text:
        return None
    n = problems.get(name).n
    return [text.number(name, f"x{i}") for i in range(1, n + 1)]


def printed_points(optima: pd.DataFrame) -> pd.DataFrame:
    """Return f and the violation, computed in high precision, at every point in the paper.

    The paper quotes a known optimal point for each problem, and for some it also prints the point
    that its authors found. `optima` has a row for each problem, with its exact `optimum` as text.
    """
    text = published.text()
    in_paper = optima[optima.problem.isin(published.paper_problems())]
    rows = []
    for name, optimum in zip(in_paper.problem, in_paper.optimum, strict=True):
        problem = problems.get(name)
        rows.append(_row(name, "quoted as known", problem.paper_x, problem.paper_optimum, optimum))
        found = found_point(name)
        if found is not None:
            rows.append(_row(name, "found by ZW", found, text.number(name, "f"), optimum))
    return pd.DataFrame(rows)


def _row(
    name: str, source: str, x: Sequence[Any], printed_f: float | Decimal, optimum: str
) -> dict[str, str]:
    problem = problems.get(name)
    f, violation = exact_values(problem, x)
    error = f - mp.mpf(optimum)
    return {
        "problem": problem.label,
        "point": source,
        "printed f": str(printed_f),
        "f at the point": mp.nstr(f, 14),
        "f − optimum": f"{float(error):.1e}",
        "violation": f"{float(violation):.1e}",
    }
