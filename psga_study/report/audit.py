"""The points that the paper prints, checked against the exact optima."""

from decimal import Decimal

import pandas as pd

from psga import problems
from psga._moved import moved_names
from psga_study import published
from psga_study.optima import exact_values, mp


def found_point(name: str) -> list[Decimal] | None:
    """The point that the authors found, where §4 prints one."""
    text = published.text()
    if (name.lower(), "x1") not in text:
        return None
    return [text.number(name, f"x{i + 1}") for i in range(problems.get(name).n)]


def printed_points(optima: pd.DataFrame) -> pd.DataFrame:
    """f and the violation at every point that the paper prints, with no rounding."""
    rows, text = [], published.text()
    for row in optima[optima.problem.isin(published.paper_problems())].itertuples():
        problem, points = problems.get(row.problem), {}
        points["quoted as known"] = problem.paper_x, problem.paper_optimum
        if x := found_point(row.problem):
            points["found by ZW"] = x, text.number(row.problem, "f")  # type: ignore[assignment]
        for source, (point, printed) in points.items():
            f, violation = exact_values(problem, point)
            rows.append(
                {
                    "problem": problem.label,
                    "point": source,
                    "printed f": str(printed),
                    "f at the point": mp.nstr(f, 14),
                    "f − optimum": f"{float(f - mp.mpf(row.optimum)):.1e}",
                    "violation": f"{float(violation):.1e}",
                }
            )
    return pd.DataFrame(rows)


__getattr__ = moved_names(__name__)
