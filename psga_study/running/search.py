"""The appendix's search for readings with tables near the paper's. Weak readings drop out early."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from psga.parallel import run_seeds
from psga_study import likeness
from psga_study.params import Changes, Params
from psga_study.running import one_run
from psga_study.running.many_runs import Progress, case
from psga_study.running.one_run import Case
from psga_study.running.tuning import grid

Readings = dict[str, Changes]


def crossed(choices: dict[str, list[Any]]) -> Readings:
    """Every combination of some choices, by a name such as "brood clip uniform f"."""
    combinations = product(*choices.values())
    return {" ".join(values): dict(zip(choices, values, strict=True)) for values in combinations}


def search(params: Params, progress: Progress = False) -> pd.DataFrame:
    """One row for each part of the search, problem, reading and ε, with the errors of its runs."""
    plan, parts = params.search, []

    def run(part: str, problem: str, readings: Readings, span: tuple[float, float]) -> pd.Series:
        rows = _sweep(params, problem, readings, span, progress and f"{part} {problem}")
        parts.append(rows.assign(part=part))
        return rows.groupby("method", sort=False).share.mean()

    def with_reports(readings: Readings) -> Readings:
        return {
            f"{name} + {' '.join(f'{k}={v}' for k, v in rule.items())}": reading | rule
            for (name, reading), rule in product(readings.items(), plan.reports)
        }

    every = alive = crossed(plan.cross)
    shares = pd.DataFrame(index=list(every))
    for problem, keep in plan.keep.items():
        shares[problem] = run("funnel", problem, alive, params.sweep.within)
        scores = likeness.score(shares.loc[list(alive)], params)
        alive = {name: every[name] for name in _top(scores, keep)}
    winner = dict([next(iter(alive.items()))])
    for problem in plan.keep if plan.reports else []:
        run("reports", problem, with_reports(winner), params.sweep.within)

    if plan.hardest:  # every reading gets another chance there, and outside the paper's range too
        every = crossed({key: v[-1:] if key == "ties" else v for key, v in plan.cross.items()})
        best = _top(run("attempt", plan.hardest, every, params.sweep.span), plan.hardest_keep)
        if readings := with_reports(winner | {name: every[name] for name in best}):
            run("attempt", plan.hardest, readings, params.sweep.span)
    return pd.concat(parts)[["part", "problem", "method", "epsilon", "errors"]]


def _top(scores: pd.Series, count: int) -> list[str]:
    return list(scores.round(9).sort_values(ascending=False, kind="stable").index[:count])


def _sweep(
    params: Params, problem: str, readings: Readings, span: tuple[float, float], progress: Progress
) -> pd.DataFrame:
    plan, paper = params.search, likeness.target(problem)
    limit = params.likeness.factor * paper.errors[-1]  # no table with a larger error is near
    # With equalities no two violations are equal until a run is over, so one rule for ties serves.
    # Without them, nothing is admitted.
    same = {"ties": "first"} if params.problem(problem).equalities else {"admit": 0}
    settings = {
        (name, epsilon): params.settings(problem, **reading | same, epsilon=epsilon)
        for name, reading in readings.items()
        for epsilon in grid(*span, plan.step)
    }
    cases = [
        case(params, problem, "", each, hopeless=limit) for each in dict.fromkeys(settings.values())
    ]

    def errors(case: Case) -> list[float]:
        found: list[float] = []
        for seed in plan.seeds:
            found.append(float(f"{one_run.run((case, seed, paper.floor))['error']:.2g}"))
            if sum(abs(error) > limit for error in found) == plan.hopeless:
                break
        return found

    results = run_seeds(errors, cases, progress=progress)
    by_settings = {c.settings: found for c, found in zip(cases, results, strict=True)}
    rows = [
        {
            "problem": problem,
            "method": name,
            "epsilon": epsilon,
            "errors": " ".join(f"{error:.2g}" for error in found),
            "share": likeness.share(np.array(found), paper, params) * (len(found) == plan.runs),
        }
        for (name, epsilon), each in settings.items()
        for found in [by_settings[each]]
    ]
    return pd.DataFrame(rows)
