"""The comparison of the runs on CEC 2006, which round differently on each kind of CPU.

`minimize` and SLSQP go through BLAS, and pymoo's formulas through NumPy's sin, exp and log. One
other bit makes another run, so on another CPU a rerun is at worst a fresh sample. Its files are
held to what we conclude from them: how often a method solves a problem, and at what cost.
docs/pipeline.md states the rule.
"""

import io
from collections.abc import Iterator

import pandas as pd
from scipy.stats import binomtest, gmean

from psga_study.params import CEC_PROBLEMS
from psga_study.running.cec_problems import SUCCESS

# A rerun makes hundreds of sign tests, so each must be strict for a sound one to pass them all.
SIGNIFICANCE = 0.001
# The cost of a case may move by this factor, as it rests on a few runs that scatter widely.
CASE_COST_FACTOR = 3.0
# The cost of a method may move by this factor, as it rests on all of the method's cases.
METHOD_COST_FACTOR = 1.25
# Fewer runs than this say too little about a cost.
FEWEST_RUNS_FOR_A_COST = 10

# A case is one method on one problem, at one ε if it has a fixed one.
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
    if not _on_our_formulas(old_runs).equals(_on_our_formulas(new_runs)):
        found.append("its runs on the paper's problems differ, which no CPU explains")
    for (problem, method, epsilon), case in pairs.groupby(CASE):
        name = f"{problem} {method}"
        if epsilon:
            name += f" epsilon {epsilon}"
        if _has_lost_runs(case):
            found.append(f"{name}: the two files have other seeds")
        found += _compare_runs(name, case, CASE_COST_FACTOR)
    for method, runs in pairs.groupby("method"):
        found += _compare_runs(f"{method} on all problems", runs, METHOD_COST_FACTOR)
    return found


def _read_runs(content: bytes) -> pd.DataFrame:
    """A run file as text, but for the numbers `cost` and `solved`, which is 1 or 0."""
    runs = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
    solved = runs["error"].astype(float) <= SUCCESS
    return runs.assign(cost=runs["evaluations"].astype(float), solved=solved.astype(int))


def _on_our_formulas(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[~runs.problem.isin(CEC_PROBLEMS)].reset_index(drop=True)


def _has_lost_runs(case: pd.DataFrame) -> bool:
    """Whether one file lacks runs of a case. A case may be given up only if its runs all fail."""
    for solved in case.solved_old, case.solved_new:
        is_missing = solved.isna()
        was_given_up = not is_missing.all() and solved.sum() == 0
        if is_missing.any() and not was_given_up:
            return True
    return False


def _compare_runs(name: str, pairs: pd.DataFrame, cost_factor: float) -> Iterator[str]:
    """Say so if these runs, paired by seed, differ in how often they succeed or in their cost."""
    solved_before = pairs.solved_old == 1
    solved_now = pairs.solved_new == 1

    # If only chance is at work, a run that changes is as likely to be lost as won.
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
