"""The tables of chapter 2's audit, which checks the paper's numbers against the exact optima.

ZW stands for the paper's authors.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from psga import problems
from psga._moved import moved_names
from psga_study import published
from psga_study.optima import exact_values, mp
from psga_study.report.style import markdown


def found_point(name: str) -> list[Decimal] | None:
    """Return the point that the authors found on a problem, or None if §4 prints none."""
    text = published.text()
    first_coordinate = (name.lower(), "x1")
    if first_coordinate not in text:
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


def slips_text(means: pd.DataFrame, bests: pd.DataFrame, runs: int) -> str:
    """Return the tables of impossible means and bests as Markdown, for the docs to include.

    A printed mean is impossible if no set of `runs` runs could give it together with the printed
    best and worst. A printed best is impossible if it lies below the exact optimum.
    """
    return (
        f"Means that {runs} runs cannot give:\n\n{markdown(means)}\n\n"
        f"Bests below the exact optimum:\n\n{markdown(bests)}\n"
    )


__getattr__ = moved_names(__name__)
