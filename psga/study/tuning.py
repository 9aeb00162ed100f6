"""The sweep over ε, and the one rule that picks an ε from it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from psga.study.job import FLOOR, Case
from psga.study.params import Params, Sweep
from psga.study.runs import BRIEF, Progress, reading_case, run_cases, run_each

KEY = ["problem", "method", "slack"]


def scores(runs: pd.DataFrame, success: float) -> dict[float, tuple[float, ...]]:
    """A score for each ε in one case's runs, in ascending order of ε. Lower is better.

    The highest success rate wins, then the smallest median error (all successes being equal), then
    the highest feasible rate, then the smallest median violation.
    """
    epsilons, errors, violations = runs[["epsilon", "error", "violation"]].to_numpy().T
    scored: dict[float, tuple[float, ...]] = {}
    for epsilon in np.unique(epsilons):
        error, violation = errors[epsilons == epsilon], violations[epsilons == epsilon]
        scored[float(epsilon)] = (
            -(error <= success).mean(),
            max(float(np.median(error)), success),
            -(error < np.inf).mean(),
            float(np.median(np.where(error < np.inf, 0, violation))),
        )
    return scored


def leaders(runs: pd.DataFrame, within: tuple[float, float], success: float) -> list[float]:
    """The ε in a range that tie for the best score."""
    scored = scores(runs[runs.epsilon.between(*within)], success)
    return [epsilon for epsilon, score in scored.items() if score == min(scored.values())]


def choose(runs: pd.DataFrame, plan: Sweep, success: float) -> float:
    """The rule: of the leaders among the ε that got every run, the one nearest their middle."""
    complete = runs[runs.groupby("epsilon").seed.transform("size") == plan.runs]
    tied = leaders(complete, plan.within, success)
    return min(tied, key=lambda epsilon: round(abs(epsilon - (tied[0] + tied[-1]) / 2), 6))


def sweep(
    cases: list[Case], plan: Sweep, success: float, stop_at: float, progress: Progress = False
) -> pd.DataFrame:
    """A few runs at coarse steps, a few at fine steps beside the best, and all where they matter.

    A run stops at the error `stop_at`. Any value up to `success` leads to the same choice of ε.
    """

    def fine(runs: pd.DataFrame) -> list[float]:
        tied = leaders(runs, plan.within, success)
        below = _grid(tied[0], tied[0] - plan.coarse_step, -plan.fine_step)
        above = _grid(tied[-1], tied[-1] + plan.coarse_step, plan.fine_step)
        neighbours = tied[-1] - tied[0] < 1.5 * plan.coarse_step  # which may straddle the window
        between = _grid(tied[0], tied[-1], plan.fine_step) if neighbours else []
        new = {*below, *between, *above} - set(runs.epsilon)
        return [epsilon for epsilon in new if plan.span[0] <= epsilon <= plan.span[1]]

    def promising(runs: pd.DataFrame) -> list[float]:
        """Every ε with a success, and the best two in range in case there is none."""
        scored = scores(runs[runs.epsilon.between(*plan.within)], success)
        return [
            *{*runs.epsilon[runs.error <= success], *sorted(scored, key=scored.__getitem__)[:2]}
        ]

    few, rest = plan.seeds[: plan.first_runs], plan.seeds[plan.first_runs :]
    coarse = _grid(*plan.span, plan.coarse_step)
    jobs = [(with_epsilon(case, e), seed) for case in cases for e in coarse for seed in few]
    runs = run_each(jobs, progress, stop_at)
    for pick, seeds in (fine, few), (promising, rest):
        groups = runs.groupby(KEY)
        picked = [with_epsilon(c, e) for c in cases for e in pick(groups.get_group(key(c)))]
        runs = pd.concat([runs, run_cases(picked, seeds, progress, stop_at)])
    return runs.sort_values([*KEY, "epsilon", "seed"], ignore_index=True)[BRIEF]


def tuned(cases: list[Case], runs: pd.DataFrame, plan: Sweep, success: float) -> list[Case]:
    """Each case at the ε that the rule picks from its sweep."""
    groups = runs.groupby(KEY)
    return [with_epsilon(c, choose(groups.get_group(key(c)), plan, success)) for c in cases]


def tune(
    cases: list[Case], plan: Sweep, success: float, progress: Progress = False
) -> tuple[pd.DataFrame, list[Case]]:
    """A sweep whose runs stop at their first success, and the cases at the ε that it picks."""
    runs = sweep(cases, plan, success, success, progress)
    return runs, tuned(cases, runs, plan, success)


def sweep_readings(params: Params, names: list[str], progress: Progress = False) -> pd.DataFrame:
    """The sweep of every reading on some problems, from which Table 1's ε follow."""
    sweeps = []
    for reading in params.readings:
        cases = [reading_case(params, name, reading) for name in names]
        sweeps.append(
            sweep(cases, params.sweep_for(reading), params.judge.success, FLOOR, progress)
        )
    return pd.concat(sweeps, ignore_index=True)


def chosen_epsilon(params: Params, runs: pd.DataFrame) -> dict[str, dict[str, float]]:
    """What the rule picks from that sweep, in the form of `epsilon` in params.yaml."""
    chosen: dict[str, dict[str, float]] = {}
    for (problem, method), group in runs.groupby(["problem", "method"]):
        reading = method.removeprefix("psga-")
        epsilon = choose(group, params.sweep_for(reading), params.judge.success)
        chosen.setdefault(problem, {})[reading] = epsilon
    return chosen


def key(case: Case) -> tuple[str, str, float]:
    return case.problem.name, case.method, case.problem.slack


def with_epsilon(case: Case, epsilon: float) -> Case:
    return replace(case, settings=replace(case.settings, epsilon=epsilon))


def _grid(start: float, stop: float, step: float) -> list[float]:
    return [round(start + k * step, 6) for k in range(int((stop - start) / step + 1e-6) + 1)]
