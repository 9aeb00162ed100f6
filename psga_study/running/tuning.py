"""The sweep over ε, and the shorter race by which a method finds its most successful ε."""

from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from psga._moved import moved_names
from psga.core.jit import Floats
from psga_study import likeness, published
from psga_study.params import Params, Sweep
from psga_study.running.many_runs import (
    BRIEF,
    Progress,
    reading_case,
    run_cases,
    run_each,
    run_or_give_up,
    with_epsilon,
)
from psga_study.running.one_run import Case

KEY = ["problem", "method", "slack"]


def merit(error: Floats, violation: Floats, success: float) -> tuple[float, ...]:
    """A score for some runs. Lower is better.

    The highest success rate wins, then the smallest median error (all successes being equal), then
    the highest feasible rate, then the smallest median violation.
    """
    return (
        -(error <= success).mean(),
        max(float(np.median(error)), success),
        -(error < np.inf).mean(),
        float(np.median(np.where(error < np.inf, 0, violation))),
    )


def scores(runs: pd.DataFrame, success: float) -> dict[float, tuple[float, ...]]:
    """The merit of each ε in one case's runs, in ascending order of ε."""
    epsilon, error, violation = runs[["epsilon", "error", "violation"]].to_numpy().T
    return {
        float(e): merit(error[epsilon == e], violation[epsilon == e], success)
        for e in np.unique(epsilon)
    }


def leaders(runs: pd.DataFrame, within: tuple[float, float], success: float) -> list[float]:
    """The ε in a range that tie for the best score."""
    scored = scores(runs[runs.epsilon.between(*within)], success)
    return [epsilon for epsilon, score in scored.items() if score == min(scored.values())]


def choose(runs: pd.DataFrame, plan: Sweep, success: float) -> float:
    """The rule: of the leaders among the ε that got every run, the one nearest their middle."""
    complete = runs[runs.groupby("epsilon").seed.transform("size") == plan.runs]
    return _middle(leaders(complete, plan.within, success))


def _middle(tied: list[float]) -> float:
    return min(tied, key=lambda epsilon: round(abs(epsilon - (tied[0] + tied[-1]) / 2), 6))


def _scout(
    cases: list[Case], plan: Sweep, success: float, stop_at: float, progress: Progress
) -> list[tuple[Case, pd.DataFrame]]:
    """Each case with its first few runs, at coarse and at fine steps."""

    def fine(runs: pd.DataFrame) -> list[float]:
        tied = leaders(runs, plan.within, success)
        below = grid(tied[0], tied[0] - plan.coarse_step, -plan.fine_step)
        above = grid(tied[-1], tied[-1] + plan.coarse_step, plan.fine_step)
        neighbours = tied[-1] - tied[0] < 1.5 * plan.coarse_step  # which may straddle the window
        between = grid(tied[0], tied[-1], plan.fine_step) if neighbours else []
        new = {*below, *between, *above} - set(runs.epsilon)
        return [epsilon for epsilon in new if plan.span[0] <= epsilon <= plan.span[1]]

    few, coarse = plan.seeds[: plan.first_runs], grid(*plan.span, plan.coarse_step)
    runs = run_cases([with_epsilon(c, e) for c in cases for e in coarse], few, progress, stop_at)
    groups = runs.groupby(KEY)
    picked = [with_epsilon(c, e) for c in cases for e in fine(groups.get_group(key(c)))]
    groups = pd.concat([runs, run_cases(picked, few, progress, stop_at)]).groupby(KEY)
    return [(case, groups.get_group(key(case))) for case in cases]


def _promising(runs: pd.DataFrame, plan: Sweep, success: float) -> set[float]:
    """Every ε with a success, and the best two in range in case there is none."""
    scored = scores(runs[runs.epsilon.between(*plan.within)], success)
    return {*runs.epsilon[runs.error <= success], *sorted(scored, key=scored.__getitem__)[:2]}


def tuned(cases: list[Case], runs: pd.DataFrame, plan: Sweep, success: float) -> list[Case]:
    """Each case at the ε that the rule picks from its sweep."""
    groups = runs.groupby(KEY)
    return [with_epsilon(c, choose(groups.get_group(key(c)), plan, success)) for c in cases]


def tune(
    cases: list[Case], plan: Sweep, success: float, progress: Progress = False
) -> tuple[pd.DataFrame, list[Case]]:
    """The runs of a sweep that can change its choice, and the cases at the ε that it picks."""
    scouted = _scout(cases, plan, success, success, progress)
    tables = [runs for _, runs in scouted]
    races = {key(c): _Race(c, runs, plan, success) for c, runs in scouted}
    waiting = list(races.values())
    while jobs := [job for race in waiting for job in race.next_runs()]:
        tables.append(run_each(jobs, stop_at=success))
        waiting = [races[name].record(runs) for name, runs in tables[-1].groupby(KEY)]
    runs = _ordered(tables)
    return runs, tuned(cases, runs, plan, success)


class _Race:
    """The promising ε of one case, with every run still to come taken as a success.

    The rule reads only the lowest leader, the highest and the middle one. Once those three have had
    all their runs, no other run can change its choice.
    """

    def __init__(self, case: Case, runs: pd.DataFrame, plan: Sweep, success: float) -> None:
        self.case, self.plan, self.success = case, plan, success
        self.done: dict[float, list[tuple[float, float]]] = {
            epsilon: [] for epsilon in _promising(runs, plan, success)
        }
        self.record(runs[runs.epsilon.isin(self.done)])

    def record(self, runs: pd.DataFrame) -> Self:
        for epsilon, error, violation in zip(runs.epsilon, runs.error, runs.violation, strict=True):
            self.done[epsilon].append((error, violation))
        return self

    def next_runs(self) -> list[tuple[Case, int]]:
        plan = self.plan
        hoped = [
            (epsilon, *run)
            for epsilon, done in self.done.items()
            for run in done + [(-1e300, 0.0)] * (plan.runs - len(done))
        ]
        table = pd.DataFrame(hoped, columns=["epsilon", "error", "violation"])
        tied = leaders(table, plan.within, self.success)
        return [
            (with_epsilon(self.case, epsilon), seed)
            for epsilon in {tied[0], tied[-1], _middle(tied)}
            for seed in plan.seeds[len(self.done[epsilon]) :][: plan.first_runs]
        ]


def sweep(params: Params, cases: list[Case], progress: Progress = False) -> pd.DataFrame:
    """Some methods on one problem, with the same seeds at every step of one even grid of ε."""
    plan, name = params.sweep, cases[0].problem.name
    in_paper = name in published.paper_problems()
    aim = likeness.target(name).errors[-1] if in_paper else params.judge.success
    limit = params.thresholds.hopeless * aim
    steps = grid(*plan.span, plan.fine_step)
    cases = [with_epsilon(replace(c, hopeless=limit), e) for c in cases for e in steps]
    return run_or_give_up(cases, plan.seeds, plan.stop_at, plan.give_up, limit, progress and name)


def sweep_readings(params: Params, names: list[str], progress: Progress = False) -> pd.DataFrame:
    """The sweep of every reading, on some problems."""
    cases = [[reading_case(params, name, r) for r in params.readings] for name in names]
    return _ordered([sweep(params, each, progress) for each in cases])


def key(case: Case) -> tuple[str, str, float]:
    return case.problem.name, case.method, case.problem.slack


def _ordered(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables).sort_values([*KEY, "epsilon", "seed"], ignore_index=True)[BRIEF]


def grid(start: float, stop: float, step: float) -> list[float]:
    return [round(start + k * step, 6) for k in range(int((stop - start) / step + 1e-6) + 1)]


__getattr__ = moved_names(__name__)
