"""Reached through `report.table1`."""

import math
import statistics

import pandas as pd

from psga_study import published
from psga_study.legacy import cells
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report.style import grouped, markdown


def summarise(runs: pd.DataFrame, success: float) -> pd.DataFrame:
    """One row a problem and method. The statistics are of the feasible runs, which are counted."""
    rows = []
    for (problem, method), group in runs.groupby(["problem", "method"], sort=False):
        f = group.f[group.error < math.inf].tolist()
        row = {"problem": problem, "method": method, "epsilon": group.epsilon.iloc[0]}
        # The statistics module sums exactly, so these are the same on every CPU.
        functions = min, statistics.mean, max, statistics.median
        for name, function in zip([*STATISTICS, "median"], functions, strict=True):
            row[name] = function(f) if f else math.nan  # type: ignore[operator]
        row["std"] = statistics.stdev(f) if len(f) > 1 else math.nan
        counts = {"feasible": len(f), "successes": int((group.error <= success).sum())}
        rows.append(row | counts | {"runs": len(group)})
    return pd.DataFrame(rows)


def page(table: pd.DataFrame, verdicts: pd.DataFrame | None = None) -> str:
    """What `make table1` prints: the first method beside the paper's, and then the others."""
    statistic, method = (table.index.get_level_values(level) for level in (0, 1))
    ours = method[method.str.startswith("psga")].unique()
    others = table[method.isin(ours[1:]) & ~statistic.isin(["median", "std"])]
    parts = [
        markdown(grouped(_main(table, ours[0]))),
        f'"Ours" is {ours[0]}, with one ε fitted for each problem; * marks one outside the\n'
        "paper's range. ZW, RY and KM are the paper's figures. Statistics are of feasible runs.",
        markdown(grouped(others)),
        "These are the other readings, and psga-adaptive, which is our own method.",
    ]
    return "\n\n".join(parts + ([] if verdicts is None else [cells.page(verdicts)]))


def short(table: pd.DataFrame, params: Params) -> str:
    """The first of those tables, for the headline reading."""
    main = _main(table, params.headline).drop(["optimum", "feasible"], level=0)
    return markdown(grouped(main)) + "\n"


def _main(table: pd.DataFrame, ours: str) -> pd.DataFrame:
    statistic, method = (table.index.get_level_values(level) for level in (0, 1))
    shown = statistic.isin([*STATISTICS, "feasible", "ε"]) & method.isin([ours, *published.METHODS])
    return table[shown | (statistic == "optimum")].rename(index={ours: "ours"})
