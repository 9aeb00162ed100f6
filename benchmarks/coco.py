"""The share of targets that each optimiser reaches within a budget, on two of COCO's test suites.

COCO is a platform for comparing optimisers. Its suite bbob-constrained has constraints, and its
suite bbob-mixint mixes integer and continuous variables.

A target is a distance above the optimum. A budget is a number of function calls per variable. An
instance is one of COCO's numbered variants of a function. The peers are the optimisers that we
compare with ours, `psga.minimize`. The module `coco_run` makes the runs.
"""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from benchmarks.coco_run import TARGETS, run
from benchmarks.stored import OURS, Job, Store, combinations
from psga_study.files import read
from psga_study.report import style

PEERS = ("COBYLA", "pycma", "SciPy DE")
COLOURS = {OURS: "#332288", "COBYLA": style.GREEN, "pycma": style.ORANGE, "SciPy DE": style.PINK}
MARKERS = {OURS: "o", "COBYLA": "s", "pycma": "^", "SciPy DE": "v"}
TABULATED_BUDGETS = (1_000, 10_000)

# bbob-constrained has 54 functions: nine objectives, each with six sets of constraints.
CONSTRAINED_FUNCTIONS = range(1, 55)
# This maps a number of variables to the instances that we run. We skip instances 1 to 5, because
# `minimize` was tuned on them.
CONSTRAINED_INSTANCES = {5: range(6, 8), 10: range(6, 11), 20: range(6, 7)}
# The peers take ten times as long as `minimize`, so they run on only one instance.
PEER_INSTANCE = 6
# The peers run on only 18 of the functions. Each objective appears once with few constraints, and
# once with many.
PEER_FUNCTIONS = (1, 4, 8, 11, 15, 18, 19, 22, 26, 29, 33, 36, 37, 40, 44, 47, 51, 54)

MIXINT_FUNCTIONS = range(1, 25)
MIXINT_INSTANCES = range(6, 9)


def constrained(store: Store) -> pd.DataFrame:
    """The share of bbob-constrained's targets reached, by budget in calls per variable."""
    jobs = []
    for n, instances in CONSTRAINED_INSTANCES.items():
        jobs += combinations(
            method=[OURS], n=[n], function=CONSTRAINED_FUNCTIONS, instance=instances
        )
    sizes = list(CONSTRAINED_INSTANCES)
    jobs += combinations(method=PEERS, n=sizes, function=PEER_FUNCTIONS, instance=[PEER_INSTANCE])
    shares = _shares(store, "bbob-constrained", jobs)

    ours = shares[shares.method == OURS]
    common = shares[shares.function.isin(PEER_FUNCTIONS) & (shares.instance == PEER_INSTANCE)]
    store.output.data(style.png(_figure(common)), "constrained.png")
    tables = {
        "all 54": _table(pd.concat([ours, _published("bbob-constrained")])),
        "the same 18": _table(common),
    }
    return style.grouped(pd.concat(tables, names=["functions"]))


def mixint(store: Store) -> pd.DataFrame:
    """The share of bbob-mixint's targets reached, by budget in calls per variable."""
    jobs = combinations(method=[OURS], n=[10], function=MIXINT_FUNCTIONS, instance=MIXINT_INSTANCES)
    shares = _shares(store, "bbob-mixint", jobs)
    return _table(pd.concat([shares, _published("bbob-mixint")]))


def _shares(store: Store, suite: str, jobs: list[Job]) -> pd.DataFrame:
    """A row for each run and budget, with the share of the targets that was reached."""
    runs = store.runs(f"{suite}.csv", partial(run, suite), jobs)
    job_columns = ["method", "n", "function", "instance"]
    # `runs` has a column for each budget, with the number of targets hit within that budget. The
    # cell is empty if the budget is larger than the run was allowed to spend.
    rows = runs.melt(job_columns, var_name="budget", value_name="hits").dropna()
    return rows.assign(budget=rows.budget.astype(int), share=rows.hits / len(TARGETS[suite]))


def _published(suite: str) -> pd.DataFrame:
    """The shares of targets that others have published for their optimisers on this suite."""
    shares = read("benchmarks/published.csv")
    shares = shares[shares.suite == suite]
    return shares.assign(method=shares.method + " (published)")


def _table(shares: pd.DataFrame) -> pd.DataFrame:
    """Each method's mean share, with a column for each number of variables and budget."""
    shown = shares[shares.budget.isin(TABULATED_BUDGETS)]
    table = shown.pivot_table(values="share", index="method", columns=["n", "budget"], sort=False)
    table = table.sort_index(axis="columns")
    table.columns = [f"n = {n}: {budget:,}" for n, budget in table.columns]
    return table.map("{:.2f}".format).replace("nan", "–")


def _figure(shares: pd.DataFrame) -> Figure:
    """The mean share against the budget, with a panel for each number of variables."""
    figure, axes = style.panels(1, len(CONSTRAINED_INSTANCES), (10.5, 3.8), sharey=True)
    for ax, (n, of_size) in zip(axes.flat, shares.groupby("n"), strict=True):
        for method, colour in COLOURS.items():
            by_budget = of_size[of_size.method == method].groupby("budget").share
            mean = by_budget.mean()
            error = by_budget.sem()
            ax.plot(mean, marker=MARKERS[method], ms=4, color=colour, label=method)
            ax.fill_between(mean.index, mean - error, mean + error, color=colour, alpha=0.12, lw=0)
        ax.set(title=f"{n} variables", xscale="log", xlabel="calls for each variable", ylim=(0, 1))
    axes[0, 0].set_ylabel("share of targets reached")
    figure.suptitle("bbob-constrained: the mean of the same 18 functions, ± its standard error")
    style.legend(figure)
    return figure
