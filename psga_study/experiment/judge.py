"""An experiment's rank tests, and their summary over the problems."""

import numpy as np
import pandas as pd
from scipy.stats import friedmanchisquare

from psga_study.experiment.outline import Outline
from psga_study.judging import rank_test
from psga_study.judging.order import places

LEVEL = 0.05  # A test is significant if its corrected p is below this.
FRIEDMAN_PROBLEMS = 5  # With fewer problems, the approximation of Friedman's test is too poor.

BETTER = "better"
WORSE = "worse"
NO_DIFFERENCE = "no difference shown"
TOO_FEW = "too few runs"
COLUMNS = ["problem", "method", "against", "p", "effect", "verdict", "p_uncorrected"]


def pairs(outline: Outline) -> list[tuple[str, str]]:
    """Who is compared with whom: each method with its control, and then with the first method."""
    first = outline.labels[0]
    compared: list[tuple[str, str]] = []
    for label in outline.labels:
        for other in outline.controls.get(label, label), first:
            if other != label and {label, other} not in map(set, compared):
                compared.append((label, other))
    return compared


def rank_tests(runs: pd.DataFrame, outline: Outline) -> pd.DataFrame:
    """A test for each pair of methods on each problem. `p` is corrected for their number."""
    by_case = runs.groupby(["problem", "method"])
    rows = []
    for problem in outline.problems:
        for method, against in pairs(outline):
            ours, theirs = (by_case.get_group((problem.name, each)) for each in (method, against))
            place = places(pd.concat([ours, theirs]), problem.tolerance, problem.variation)
            effect, p = rank_test.compare(place[ours.index], place[theirs.index])
            names = {"problem": problem.name, "method": method, "against": against}
            rows.append(names | {"effect": effect, "p_uncorrected": p})
    tests = pd.DataFrame(rows, columns=COLUMNS)
    if not tests.empty:
        tests["p"] = rank_test.corrected(tests.p_uncorrected)
        tests["verdict"] = [_verdict(tests, row, len(outline.seeds)) for row in tests.index]
    return tests


def _verdict(tests: pd.DataFrame, row: int, runs: int) -> str:
    if tests.p[row] < LEVEL:
        return BETTER if tests.effect[row] > 0.5 else WORSE
    # Would this test be significant if each run of one method beat each run of the other?
    at_best = tests.p_uncorrected.to_numpy(copy=True)
    at_best[row] = rank_test.least_p(runs)
    return NO_DIFFERENCE if rank_test.corrected(at_best)[row] < LEVEL else TOO_FEW


def standings(tests: pd.DataFrame) -> pd.DataFrame:
    """For each pair of methods, the problems won, lost and drawn (no significant difference)."""
    outcomes = tests[["method", "against"]].assign(
        wins=tests.verdict == BETTER,
        draws=tests.verdict.isin([NO_DIFFERENCE, TOO_FEW]),
        losses=tests.verdict == WORSE,
    )
    return outcomes.groupby(["method", "against"], sort=False).sum()


def ranks(runs: pd.DataFrame, outline: Outline) -> pd.DataFrame:
    """Each method's rank on each problem, by the mean place of its runs, from 1 for the best."""
    rows = {}
    for problem in outline.problems:
        own = runs[runs.problem == problem.name]
        place = places(own, problem.tolerance, problem.variation)
        rows[problem.name] = place.groupby(own.method).mean().rank()
    return pd.DataFrame(rows).T[outline.labels]


def friedman(ranks: pd.DataFrame) -> float | None:
    """The p of Friedman's test that the methods rank alike, if there are enough ranks for it."""
    problems, methods = ranks.shape
    if problems < FRIEDMAN_PROBLEMS or methods < 3:
        return None
    if np.ptp(ranks.to_numpy()) == 0:
        return 1.0
    return float(friedmanchisquare(*ranks.to_numpy().T).pvalue)
