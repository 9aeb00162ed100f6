"""Two ways to tune ε, the crossover's width: a whole sweep over a grid, and a shorter race.

The sweep runs every ε on the same seeds, and the notebook 03_readings chooses an ε from those runs.
The race tunes the paper's algorithm and its rivals for the contest between them. It first scouts,
with a few runs at each ε. A promising ε then gets further runs, but only while they could change
which ε is chosen. Values of ε are tried across `plan.span`, but the race chooses one from the range
`plan.within`.

A case is a method with its settings on a problem. A run's error is its f minus the optimum, or
infinity if it is infeasible. A run succeeds if its error is at most `success`. The leaders are the
values of ε that tie for the best score.
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from psga._moved import moved_names
from psga.core.jit import Floats
from psga_study import likeness, published
from psga_study.params import Params, Sweep
from psga_study.running.many_runs import (
    BRIEF,
    EPSILON_DECIMALS,
    Progress,
    labelled,
    reading_case,
    run_cases,
    run_each,
    run_or_give_up,
    with_epsilon,
)
from psga_study.running.one_run import Case

KEY = ["problem", "method", "slack"]  # These columns tell one case's runs from another's.
ALWAYS_RACED = 2  # This many of the best ε enter the race, even if their first runs all failed.
# The race imagines that each run still to come will be perfect, and gives it this error. The value
# is finite because a median may average it with an infeasible run's +inf, and −inf would give NaN.
BEST_ERROR = -1e300


def key(case: Case) -> tuple[str, str, float]:
    """Return what a case's runs have in the columns `KEY`."""
    return case.problem.name, case.method, case.problem.slack


def grid(start: float, stop: float, step: float) -> list[float]:
    """Return the values from `start` to `stop`, inclusive, at even steps."""
    margin = 1e-6  # Without it, rounding in the division could lose the last value.
    steps = int((stop - start) / step + margin)
    return [round(start + k * step, EPSILON_DECIMALS) for k in range(steps + 1)]


def _ordered(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Join tables of runs, in the order of their case, ε and seed."""
    return pd.concat(tables).sort_values([*KEY, "epsilon", "seed"], ignore_index=True)[BRIEF]


# ---- The sweep -----------------------------------------------------------------------------------


def sweep(params: Params, cases: list[Case], progress: Progress = False) -> pd.DataFrame:
    """Run some cases on one problem, with the same seeds at every ε of an evenly spaced grid.

    An ε is dropped if its first `sweep.give_up` runs are all hopeless. A run is hopeless if its
    error exceeds `thresholds.hopeless` times the aim. The aim is the paper's worst error, or
    `judge.success` if the paper lacks the problem. The dotted names are keys in params.yaml.
    """
    plan = params.sweep
    problem = cases[0].problem.name
    if problem in published.paper_problems():
        aim = likeness.target(problem).worst
    else:
        aim = params.judge.success
    hopeless = params.thresholds.hopeless * aim

    low, high = plan.span
    at_each_epsilon = [
        with_epsilon(replace(case, hopeless=hopeless), epsilon)
        for case, epsilon in product(cases, grid(low, high, plan.fine_step))
    ]
    return run_or_give_up(
        at_each_epsilon,
        plan.seeds,
        stop_at=plan.stop_at,
        give_up=plan.give_up,
        limit=hopeless,
        progress=labelled(progress, problem),
    )


def sweep_readings(params: Params, names: list[str], progress: Progress = False) -> pd.DataFrame:
    """Run the sweep for each of the `readings` in params.yaml, on the problems with these names."""
    tables = []
    for problem in names:
        cases = [reading_case(params, problem, reading) for reading in params.readings]
        tables.append(sweep(params, cases, progress))
    return _ordered(tables)


# ---- The contest's rule --------------------------------------------------------------------------


def merit(error: Floats, violation: Floats, success: float) -> tuple[float, ...]:
    """Return a score for some runs, as a tuple. The lower tuple is the better score.

    The highest success rate wins, then the smallest median error, then the highest feasible rate,
    then the smallest median violation. The two rates are negated, so that lower is better. Median
    errors below `success` count as equal.
    """
    feasible = error < math.inf
    success_rate = (error <= success).mean()
    median_error = max(float(np.median(error)), success)
    median_violation = float(np.median(np.where(feasible, 0, violation)))
    return -success_rate, median_error, -feasible.mean(), median_violation


def scores(runs: pd.DataFrame, success: float) -> dict[float, tuple[float, ...]]:
    """Return the merit of each ε in one case's runs, in ascending order of ε."""
    epsilons, errors, violations = runs[["epsilon", "error", "violation"]].to_numpy().T
    scored = {}
    for epsilon in np.unique(epsilons):
        its_runs = epsilons == epsilon
        scored[float(epsilon)] = merit(errors[its_runs], violations[its_runs], success)
    return scored


def leaders(runs: pd.DataFrame, within: tuple[float, float], success: float) -> list[float]:
    """Return the values of ε in a range that tie for the best score, in ascending order."""
    scored = scores(_in_range(runs, within), success)
    best = min(scored.values(), default=None)
    return [epsilon for epsilon, score in scored.items() if score == best]


def choose(runs: pd.DataFrame, plan: Sweep, success: float) -> float:
    """Return the ε that scores best in one case's runs, or the middle one if several tie.

    Only an ε that has had all `plan.runs` runs is considered.
    """
    runs_at_epsilon = runs.groupby("epsilon").seed.transform("size")
    complete = runs[runs_at_epsilon == plan.runs]
    return _middle(leaders(complete, plan.within, success))


def tuned(cases: list[Case], runs: pd.DataFrame, plan: Sweep, success: float) -> list[Case]:
    """Return each case at the ε that `choose` picks from that case's runs."""
    by_case = runs.groupby(KEY)
    chosen = []
    for case in cases:
        epsilon = choose(by_case.get_group(key(case)), plan, success)
        chosen.append(with_epsilon(case, epsilon))
    return chosen


def _in_range(runs: pd.DataFrame, within: tuple[float, float]) -> pd.DataFrame:
    low, high = within
    return runs[runs.epsilon.between(low, high)]


def _middle(tied: list[float]) -> float:
    """Return the ε nearest to the midpoint of `tied`, or the first if two are equally near."""
    midpoint = (min(tied) + max(tied)) / 2
    return min(tied, key=lambda epsilon: round(abs(epsilon - midpoint), EPSILON_DECIMALS))


# ---- The race ------------------------------------------------------------------------------------


def tune(
    cases: list[Case], plan: Sweep, success: float, progress: Progress = False
) -> tuple[pd.DataFrame, list[Case]]:
    """Tune each case's ε by a race. Return all the runs, and each case at its chosen ε."""
    scouted = _scout(cases, plan, success, progress)
    tables = [runs for _, runs in scouted]
    races = {key(case): _Race(case, runs, plan, success) for case, runs in scouted}

    # Each round pools the next runs of all the races, so that they run in parallel.
    while True:
        jobs = []
        for race in races.values():
            jobs += race.next_runs
        if len(jobs) == 0:
            break
        new_runs = run_each(jobs, stop_at=success)
        tables.append(new_runs)
        for case_key, its_runs in new_runs.groupby(KEY):
            races[case_key].record(its_runs)  # This also replaces the race's `next_runs`.

    runs = _ordered(tables)
    return runs, tuned(cases, runs, plan, success)


def _scout(
    cases: list[Case], plan: Sweep, success: float, progress: Progress
) -> list[tuple[Case, pd.DataFrame]]:
    """Return each case with a few runs at coarse steps of ε, and at fine steps near the best."""
    few_seeds = plan.seeds[: plan.first_runs]
    low, high = plan.span
    coarse_steps = grid(low, high, plan.coarse_step)
    coarse = [with_epsilon(case, epsilon) for case, epsilon in product(cases, coarse_steps)]
    coarse_runs = run_cases(coarse, few_seeds, progress, stop_at=success)

    fine = []
    by_case = coarse_runs.groupby(KEY)
    for case in cases:
        fine_steps = _fine_steps(by_case.get_group(key(case)), plan, success)
        fine += [with_epsilon(case, epsilon) for epsilon in fine_steps]
    fine_runs = run_cases(fine, few_seeds, progress, stop_at=success)

    by_case = pd.concat([coarse_runs, fine_runs]).groupby(KEY)
    return [(case, by_case.get_group(key(case))) for case in cases]


def _fine_steps(coarse_runs: pd.DataFrame, plan: Sweep, success: float) -> list[float]:
    """Return the untried values of ε to scout next, at fine steps.

    They extend one coarse step below the lowest leader, and one coarse step above the highest.
    """
    tied = leaders(coarse_runs, plan.within, success)
    lowest = min(tied)
    highest = max(tied)
    steps = grid(lowest, lowest - plan.coarse_step, -plan.fine_step)
    steps += grid(highest, highest + plan.coarse_step, plan.fine_step)
    # If the leaders are one coarse step apart, the values that work may all lie between them.
    coarse_steps_apart = round((highest - lowest) / plan.coarse_step)
    if coarse_steps_apart == 1:
        steps += grid(lowest, highest, plan.fine_step)

    untried = set(steps) - set(coarse_runs.epsilon)
    low, high = plan.span
    return [epsilon for epsilon in untried if low <= epsilon <= high]


def _promising(runs: pd.DataFrame, plan: Sweep, success: float) -> set[float]:
    """Return each ε that has had a success, plus the `ALWAYS_RACED` best in `plan.within`."""
    successful = runs.epsilon[runs.error <= success]
    scored = scores(_in_range(runs, plan.within), success)
    best_first = sorted(scored, key=lambda epsilon: scored[epsilon])
    return set(successful) | set(best_first[:ALWAYS_RACED])


class _Race:
    """The race between the promising ε of one case. It is over when `next_runs` is empty.

    Each ε is scored as if all its remaining runs will be perfect, so more runs can only worsen its
    score. `choose` takes the leader nearest to the midpoint of the smallest and the largest leader.
    Its result depends on just those three values of ε, so only they get further runs. Once all
    three have had all their runs, their scores are final, and no other ε can overtake them.
    """

    def __init__(self, case: Case, runs: pd.DataFrame, plan: Sweep, success: float) -> None:
        self.case = case
        self.plan = plan
        self.success = success
        promising = _promising(runs, plan, success)
        # For each ε, this holds the error and the violation of each run so far.
        self.results: dict[float, list[tuple[float, float]]] = {each: [] for each in promising}
        self.next_runs: list[tuple[Case, int]] = []  # Each call of `record` refills this list.
        self.record(runs[runs.epsilon.isin(promising)])

    def record(self, runs: pd.DataFrame) -> None:
        """Take in some runs, and work out the cases and seeds to run next."""
        for epsilon, error, violation in zip(runs.epsilon, runs.error, runs.violation, strict=True):
            self.results[epsilon].append((error, violation))

        tied = leaders(self._best_possible_runs(), self.plan.within, self.success)
        self.next_runs = []
        for epsilon in {min(tied), max(tied), _middle(tied)}:
            done = len(self.results[epsilon])
            batch_size = self.plan.first_runs
            # The slice is empty once this ε has had all its runs.
            seeds = self.plan.seeds[done : done + batch_size]
            self.next_runs += [(with_epsilon(self.case, epsilon), seed) for seed in seeds]

    def _best_possible_runs(self) -> pd.DataFrame:
        """Return the runs so far, with a perfect run in the place of each that is still to come."""
        perfect = (BEST_ERROR, 0.0)  # These are its error and its violation.
        rows = []
        for epsilon, results in self.results.items():
            to_come = self.plan.runs - len(results)
            for error, violation in results + [perfect] * to_come:
                rows.append((epsilon, error, violation))
        return pd.DataFrame(rows, columns=["epsilon", "error", "violation"])


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)
