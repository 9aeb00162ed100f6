"""The study's tables of runs."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain, product

import pandas as pd

import psga
from psga_study import published
from psga_study.params import Params
from psga_study.running.one_run import Case, Job, measured, unless_hopeless

# To save space, a large file of runs keeps only these columns.
BRIEF = ["problem", "method", "epsilon", "seed", "evaluations", "f", "violation", "slack", "error"]


def run_jobs(jobs: Iterable[Job], workers: int = -1) -> pd.DataFrame:
    return pd.DataFrame(psga.run_seeds(measured, jobs, workers=workers, progress=False))


def run_cases(
    cases: Iterable[Case], seeds: range, stop_at: float | None = None, workers: int = -1
) -> pd.DataFrame:
    """Run every case with every seed, and return the rows case by case."""
    cases = [replace(case, stop_at=stop_at) for case in cases]
    return run_jobs([Job(case, seed) for case, seed in product(cases, seeds)], workers)


def run_or_give_up(
    cases: Iterable[Case], seeds: range, stop_at: float, give_up: int | None, limit: float
) -> pd.DataFrame:
    """Like `run_cases`, but drop a case whose first `give_up` errors all exceed `limit`."""
    cases = [replace(case, stop_at=stop_at) for case in cases]
    run_case = partial(unless_hopeless, seeds=seeds, give_up=give_up, limit=limit)
    return pd.DataFrame(chain.from_iterable(psga.run_seeds(run_case, cases, progress=False)))[BRIEF]


def sweep(params: Params, cases: list[Case]) -> pd.DataFrame:
    """Run some cases on one problem, with the same seeds at every ε of the grid."""
    plan = params.sweep
    hopeless = params.thresholds.hopeless * _aim(params, cases[0])
    at_each_epsilon = [
        replace(case, hopeless=hopeless).with_settings(epsilon=epsilon)
        for case, epsilon in product(cases, grid(*plan.span, plan.fine_step))
    ]
    return run_or_give_up(at_each_epsilon, plan.seeds, plan.stop_at, plan.give_up, hopeless)


def grid(start: float, stop: float, step: float) -> list[float]:
    """The values from `start` to `stop`, inclusive, rounded so that 4.1 + 0.1 is written as 4.2."""
    steps = int((stop - start) / step + 1e-6)
    return [round(start + k * step, 6) for k in range(steps + 1)]


def _aim(params: Params, case: Case) -> float:
    """The paper's worst error, or the least error that its printed best can tell from 0."""
    name = case.problem.name
    if name not in published.paper_problems():
        return params.judge.success
    table = published.table1()
    best = table.number(name, "ZW", "best")
    worst_error = float(table.number(name, "ZW", "worst")) - case.optimum
    shortfall = case.optimum - float(best)
    return max(worst_error, shortfall, float(published.last_digit(best)))
