"""Reached through `report.audit`."""

from decimal import Decimal
from itertools import product

import pandas as pd

from psga_study import published
from psga_study.published import METHODS, PAPER_RUNS, STATISTICS
from psga_study.report.style import label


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
