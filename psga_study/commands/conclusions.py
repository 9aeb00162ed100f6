"""Compare old and new runs on the CEC 2006 test suite, where rounding depends on the CPU.

`minimize` and SLSQP go through BLAS, and pymoo's formulas through NumPy's sin, exp and log. A
difference in one bit can change the rest of a run, so on another CPU a rerun is at worst a fresh
sample. We therefore compare only what we conclude from the runs: how often a method solves a
problem, and at what cost. The cost is the geometric mean of the evaluations, over the runs that
succeeded both times. docs/pipeline.md states the rule.

A case is one method on one problem, at one ε (the crossover's width) if the method has a fixed ε.
"""

import io
from collections.abc import Iterator

import pandas as pd
from scipy.stats import binomtest, gmean

from psga_study.params import CEC_PROBLEMS
from psga_study.running.cec_problems import SUCCESS

# Success rates are compared in hundreds of sign tests. With a larger threshold for p, one of those
# tests would often fail by chance.
SIGNIFICANCE = 0.001
# The cost of a case may move by this factor, because it rests on a few widely scattered runs.
CASE_COST_FACTOR = 3.0
# The cost of a method rests on all of its cases, so it may move only by this smaller factor.
METHOD_COST_FACTOR = 1.25
# Fewer runs than this say too little about a cost.
FEWEST_RUNS_FOR_A_COST = 10

# These columns identify a case, and with the seed they identify a run.
CASE = ["problem", "method", "epsilon"]
RUN = [*CASE, "seed"]


def disagreements(old: bytes, new: bytes) -> list[str]:
    """Where two versions of a run file lead to different conclusions. It is empty if they agree."""
    try:
        old_runs = _read_runs(old)
        new_runs = _read_runs(new)
        pairs = old_runs.merge(
            new_runs, "outer", on=RUN, suffixes=("_old", "_new"), validate="one_to_one"
        )
    except (ValueError, KeyError):
        return ["it is not a table with one row a run"]

    found = []
    if not _on_paper_problems(old_runs).equals(_on_paper_problems(new_runs)):
        found.append("its runs on the paper's problems differ, which no CPU explains")
    for (problem, method, epsilon), case in pairs.groupby(CASE):
        name = f"{problem} {method}"
        if epsilon != "":
            name += f" epsilon {epsilon}"
        if _has_lost_runs(case):
            found.append(f"{name}: the two files have other seeds")
        found += _compare_runs(name, case, CASE_COST_FACTOR)
    for method, runs in pairs.groupby("method"):
        found += _compare_runs(f"{method} on all problems", runs, METHOD_COST_FACTOR)
    return found


def _read_runs(content: bytes) -> pd.DataFrame:
    """A run file's columns as text, plus the numeric columns `cost` and `solved` (1 or 0)."""
    runs = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
    solved = runs["error"].astype(float) <= SUCCESS
    return runs.assign(cost=runs["evaluations"].astype(float), solved=solved.astype(int))


def _on_paper_problems(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on the paper's problems, which must be identical on every CPU."""
    # They are stored as G1 to G5. A name such as g05 means pymoo's formulas for that problem.
    return runs[~runs.problem.isin(CEC_PROBLEMS)].reset_index(drop=True)


def _has_lost_runs(case: pd.DataFrame) -> bool:
    """Whether the old or new file lacks a seed that the other has, without having given up.

    A case whose runs all fail may be given up early. So a file may lack some of the seeds, provided
    that it has at least one run of the case and that none of those runs succeeded. In `case`, each
    row holds the old and the new run on one seed, and a missing run appears as NaN.
    """
    for solved in case.solved_old, case.solved_new:
        is_missing = solved.isna()
        has_runs = solved.notna().any()
        was_given_up = has_runs and solved.sum() == 0
        if is_missing.any() and not was_given_up:
            return True
    return False


def _compare_runs(name: str, pairs: pd.DataFrame, cost_factor: float) -> Iterator[str]:
    """Yield a line if the old and new runs differ in success rate, and another for cost.

    Each row of `pairs` holds the old and the new run on one seed.
    """
    solved_before = pairs.solved_old == 1
    solved_now = pairs.solved_new == 1

    # If only chance is at work, a success is as likely to turn into a failure as the reverse.
    lost = int((solved_before & ~solved_now).sum())
    won = int((solved_now & ~solved_before).sum())
    if lost != won and binomtest(lost, lost + won).pvalue < SIGNIFICANCE:
        yield f"{name}, runs solved of {len(pairs)}: {solved_before.sum()} → {solved_now.sum()}"

    solved_both_times = pairs[solved_before & solved_now]
    if len(solved_both_times) >= FEWEST_RUNS_FOR_A_COST:
        cost_before = gmean(solved_both_times.cost_old)
        cost_now = gmean(solved_both_times.cost_new)
        if not 1 / cost_factor <= cost_now / cost_before <= cost_factor:
            yield f"{name}, evaluations for a success: {cost_before:,.0f} → {cost_now:,.0f}"
