"""How ε is tuned: a sweep on a few seeds, and then more seeds around the best value.

This serves the contest and a reader's experiment. The readings have chapter 3's longer rule.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

import psga
from psga_study.running.one_run import Case, Job

Make = Callable[[list[Job]], pd.DataFrame]  # It returns a row for each job, in their order.
Places = Callable[[Case, pd.DataFrame], pd.Series]  # It ranks runs, from 1 for the best.

# The sweep's gains are 8% apart, because the narrowest range of good gains that we met spans 9%.
GAINS = np.geomspace(1, 5, 22)
# A run of fewer generations than this must narrow its population faster, and so needs lower gains.
SHORT_RUN = 200
GAINS_OF_A_SHORT_RUN = 0.7 * GAINS  # With one variable, no ε gives a gain below 2/3.
SWEEP_SEEDS = 2
FINALISTS = 5


def tune(cases: list[Case], seeds: range, make: Make, places: Places) -> list[Case]:
    """Each case at its best ε."""
    grids = [_sweep_values(case) for case in cases]
    sweeps = _run_at(cases, grids, seeds[:SWEEP_SEEDS], make)
    finalists = [
        _around(_best_epsilon(runs, places(case, runs)), grid)
        for case, grid, runs in zip(cases, grids, sweeps, strict=True)
    ]
    finals = _run_at(cases, finalists, seeds, make)
    return [
        case.with_settings(epsilon=_best_epsilon(runs, places(case, runs)))
        for case, runs in zip(cases, finals, strict=True)
    ]


def count_runs(seeds: range) -> int:
    """The distinct runs that it takes to tune one case."""
    return len(GAINS) * len(seeds[:SWEEP_SEEDS]) + FINALISTS * len(seeds[SWEEP_SEEDS:])


def _sweep_values(case: Case) -> list[float]:
    gains = GAINS_OF_A_SHORT_RUN if case.settings.generations < SHORT_RUN else GAINS
    return [round(psga.epsilon_for(case.problem.n, gain), 2) for gain in gains]


def _run_at(
    cases: list[Case], epsilons: list[list[float]], seeds: range, make: Make
) -> list[pd.DataFrame]:
    """Each case's runs at its own values of ε. One call makes them all, to keep the cores busy."""
    jobs = []
    owners = []
    for owner, (case, values) in enumerate(zip(cases, epsilons, strict=True)):
        for epsilon, seed in product(values, seeds):
            jobs.append(Job(case.with_settings(epsilon=epsilon), seed))
            owners.append(owner)
    return [runs for _, runs in make(jobs).groupby(np.array(owners))] if jobs else []


def _around(best: float, grid: list[float]) -> list[float]:
    """The best ε and those nearest to it. Near an end of the grid, the window shifts inwards."""
    start = min(max(grid.index(best) - FINALISTS // 2, 0), len(grid) - FINALISTS)
    return grid[start : start + FINALISTS]


def _best_epsilon(runs: pd.DataFrame, places: pd.Series) -> float:
    """The ε whose runs have the best mean place, or the middle one of several.

    So that a lucky value does not win, each mean is first averaged with its neighbours'.
    """
    mean_place = places.groupby(runs.epsilon).mean()
    below = mean_place.shift(1).fillna(mean_place)
    above = mean_place.shift(-1).fillna(mean_place)
    smoothed = (below + 2 * mean_place + above) / 4
    tied = smoothed.index[np.isclose(smoothed, smoothed.min(), rtol=1e-9)]
    return float(tied[len(tied) // 2])
