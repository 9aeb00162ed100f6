"""The paper's own numbers, checked against each other and against the exact optima."""

from decimal import Decimal
from itertools import product

import pandas as pd

from psga import problems
from psga_study import published
from psga_study.optima import exact_values, mp
from psga_study.published import METHODS, PAPER_RUNS, STATISTICS
from psga_study.report.style import label


def found_point(name: str) -> list[Decimal] | None:
    """The point that the authors found, where §4 prints one."""
    text = published.text()
    if (name.lower(), "x1") not in text:
        return None
    return [text.number(name, f"x{i + 1}") for i in range(problems.get(name).n)]


def printed_points(optima: pd.DataFrame) -> pd.DataFrame:
    """f and the violation at every point that the paper prints, with no rounding."""
    rows = []
    for row in optima[optima.problem.isin(published.paper_problems())].itertuples():
        problem, points = problems.get(row.problem), {}
        points["quoted as known"] = problem.paper_x, problem.paper_optimum
        if x := found_point(row.problem):
            points["found by ZW"] = x, published.text().number(row.problem, "f")  # type: ignore[assignment]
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


def impossible_means() -> pd.DataFrame:
    """Means that no 20 runs with the printed best and worst can have, whatever the rounding."""
    paper, rows = published.table1(), []
    for name, method in product(published.paper_problems(), METHODS):
        if paper[name, method, "best"] is None:
            continue
        best, mean, worst = (paper.number(name, method, statistic) for statistic in STATISTICS)
        least = ((PAPER_RUNS - 1) * best + worst) / PAPER_RUNS
        if published.window(mean)[1] < published.window(least.quantize(mean))[0]:
            rows.append(
                (label(name), method, best, worst, least.quantize(mean, "ROUND_DOWN"), mean)
            )
    columns = ["problem", "method", "best", "worst", "least possible mean", "printed mean"]
    return pd.DataFrame(rows, columns=columns)


def below_optimum(optima: pd.DataFrame) -> pd.DataFrame:
    """Cells of Table 1 that lie below the exact optimum by more than their last digit."""
    paper, rows = published.table1(), []
    for row in optima[optima.problem.isin(published.paper_problems())].itertuples():
        for method in METHODS:
            for statistic in STATISTICS:
                value = paper[row.problem, method, statistic]
                if value is not None and published.window(value)[1] < float(row.optimum):
                    gap = f"{Decimal(row.optimum) - value:.1e}"
                    explained = "yes" if value >= Decimal(row.relaxed_optimum) else "no"
                    rows.append(
                        (label(row.problem), f"{method} {statistic}", value, gap, explained)
                    )
    columns = ["problem", "cell", "printed", "below by", "possible with slack"]
    return pd.DataFrame(rows, columns=columns)


def gain_from_slack(optima: pd.DataFrame) -> pd.DataFrame:
    """How far slack on the equalities lowers the optimum."""
    rows = [
        (label(name), exact[:16], relaxed[:16], f"{Decimal(exact) - Decimal(relaxed):.3e}")
        for name, exact, relaxed in optima[["problem", "optimum", "relaxed_optimum"]].to_numpy()
        if exact != relaxed
    ]
    return pd.DataFrame(rows, columns=["problem", "exact", "with slack", "gain"])
