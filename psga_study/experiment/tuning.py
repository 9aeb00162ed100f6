"""How ε is tuned: a sweep on a few seeds, and then more seeds around the best value.

Crossover expands the simplex of its parents by the factor 1 + ε. Runs are compared by their place,
which is their rank from 1 for the best.
"""

import numpy as np
import pandas as pd

import psga
from psga_study.experiment.order import places
from psga_study.experiment.outline import ProblemFacts

# A gain is the factor by which crossover multiplies the population's variance. The sweep's gains
# are 8% apart, because the narrowest range of good gains that we met spans 9%.
GAINS = np.geomspace(1, 5, 22)
# A run of fewer generations than this must narrow its population faster, and so needs lower gains.
SHORT_RUN = 200
# A short run's gains start at 0.7, because with one variable no ε gives a gain below 2/3.
GAINS_OF_A_SHORT_RUN = 0.7 * GAINS
# This many of the tuning seeds are run at every ε of the sweep.
SWEEP_SEEDS = 2
# This many neighbouring values of ε are then run on the other tuning seeds.
FINALISTS = 5


def sweep_values(variables: int, generations: int) -> list[float]:
    """The values of ε to try, given the number of variables and the length of a run."""
    gains = GAINS_OF_A_SHORT_RUN if generations < SHORT_RUN else GAINS
    return [round(psga.epsilon_for(variables, gain), 2) for gain in gains]


def finalists(sweep: pd.DataFrame, problem: ProblemFacts) -> list[float]:
    """The best ε of a sweep, and those nearest to it."""
    values = sorted(set(sweep.epsilon))
    centre = values.index(best_epsilon(sweep, problem))
    start = centre - FINALISTS // 2
    # Near an end of the sweep, the window shifts inwards so that it keeps its length.
    start = min(max(start, 0), len(values) - FINALISTS)
    return values[start : start + FINALISTS]


def best_epsilon(runs: pd.DataFrame, problem: ProblemFacts) -> float:
    """The ε whose runs have the best mean place.

    The mean places are first smoothed, so that a lucky value does not win. Each ε's own mean place
    counts twice, and those of the next smaller and the next larger ε count once each. Of several
    values that tie, the middle one is taken.
    """
    mean_place = places(runs, problem).groupby(runs.epsilon).mean()
    # At either end of the range, an ε stands in for its missing neighbour.
    below = mean_place.shift(1).fillna(mean_place)
    above = mean_place.shift(-1).fillna(mean_place)
    smoothed = (below + 2 * mean_place + above) / 4
    tied = smoothed.index[np.isclose(smoothed, smoothed.min(), rtol=1e-9)]
    return float(tied[len(tied) // 2])


def count_runs(seeds: range) -> int:
    """The runs that it takes to tune one method on one problem."""
    sweep_runs = len(GAINS) * len(seeds[:SWEEP_SEEDS])
    finalist_runs = FINALISTS * len(seeds[SWEEP_SEEDS:])
    return sweep_runs + finalist_runs
