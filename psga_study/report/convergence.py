"""The study's figures of how runs converge, from the rows of data/runs/convergence."""

import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga_study.report import curves, style

# Values below these floors are mostly rounding error.
FLOORS = {"error": 1e-13, "spread": 1e-12}
VIOLATION = "their violation"


@style.plain
def figure(
    courses: pd.DataFrame, colours: dict[str, str], title: str, with_violation: bool = False
) -> Figure:
    """Two panels for each problem, of the error and the spread.

    The rows that share a name in the column `curve` make one line, whose colour is in `colours`.
    """
    errors = []
    spreads = []
    for name, rows in courses.groupby("problem", sort=False):
        bands = _bands(rows, "error")
        # Without equalities the violation falls to 0 almost at once.
        if with_violation and problems.get(name).equalities > 0:
            (violation,) = _bands(rows, "violation").values()
            bands[VIOLATION] = violation.assign(low=violation.middle, high=violation.middle)
        epsilons = ", ".join(f"{epsilon:g}" for epsilon in sorted(rows.epsilon.dropna().unique()))
        heading = style.label(name) + (f"\nε = {epsilons}" if epsilons else "")
        errors.append(curves.Panel(heading, "|f − optimum|", FLOORS["error"], bands))
        spreads.append(curves.Panel("", "spread", FLOORS["spread"], _bands(rows, "spread")))

    looks = {name: (colour, "-") for name, colour in colours.items()} | {VIOLATION: ("black", ":")}
    title += " (median and 10–90% band)"
    drawn = curves.figure([errors, spreads], looks, "1,000 evaluations", title, 2, shared=True)
    style.legend(drawn)
    return drawn


def _bands(rows: pd.DataFrame, quantity: str) -> dict[str, pd.DataFrame]:
    columns = {f"{quantity}_low": "low", f"{quantity}_median": "middle", f"{quantity}_high": "high"}
    bands = rows.rename(columns=columns).assign(x=rows.evaluations / 1000)
    return dict(list(bands.groupby("curve", sort=False)))
