"""A search among many readings for those whose results look most like the paper's.

A reading makes one choice for each detail that the paper leaves open. The search is a funnel: the
readings run on one problem after another, and only the best go on to the next problem. The section
`search` of params.yaml has the plan.

Readings are ranked by their share of near repeats. A repeat is a set of 20 runs, and it is near if
its best, mean and worst errors are each within a set factor of the paper's, whether larger or
smaller. That factor is `likeness.factor` in params.yaml. A run's error is its f minus the optimum.
"""

from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from psga.core.settings import Settings
from psga.parallel import run_seeds
from psga_study import likeness
from psga_study.params import Changes, Params
from psga_study.params_sections import Funnel, label_of
from psga_study.running import one_run
from psga_study.running.many_runs import Progress, case, labelled
from psga_study.running.one_run import Case
from psga_study.running.tuning import grid

Readings = dict[str, Changes]  # Each reading has a name, which is its `method` in the run file.


def crossed(choices: dict[str, list[Any]]) -> Readings:
    """Return a reading for each combination of `choices`, which lists the values of each setting.

    A reading's name is its values joined by spaces, such as "brood clip uniform f".
    """
    combinations = product(*choices.values())
    return {" ".join(values): dict(zip(choices, values, strict=True)) for values in combinations}


def run_funnel(params: Params, progress: Progress = False) -> pd.DataFrame:
    """Return a row for each problem, reading and ε that was tried, with the errors of its runs.

    The column `part` says which part of the search a row comes from:

    - "funnel" is the funnel itself.
    - "reports" reruns the winning reading with other rules for which point a run reports.
    - "attempt" runs readings on the problem `search.hardest`, even those that had dropped out.

    The parts "reports" and "attempt" run only if params.yaml asks for them.
    """
    plan = params.search
    tables = []

    readings = crossed(plan.cross)
    shares = pd.DataFrame(index=list(readings))
    for problem, keep_count in plan.keep.items():
        rows = _sweep(params, "funnel", problem, readings, params.sweep.within, progress)
        tables.append(rows)
        shares[problem] = _mean_shares(rows)
        # Each remaining reading is scored on all the problems so far.
        remaining_shares = shares.loc[list(readings)]
        scores = likeness.score(remaining_shares, params)
        readings = _best(readings, scores, keep_count)
    winner = _best(readings, scores, count=1)

    if len(plan.reports) > 0:
        reporting = _with_reports(winner, plan.reports)
        for problem in plan.keep:
            rows = _sweep(params, "reports", problem, reporting, params.sweep.within, progress)
            tables.append(rows)
    if plan.hardest:
        tables += _second_chance(params, plan.hardest, winner, progress)
    return pd.concat(tables)[["part", "problem", "method", "epsilon", "errors"]]


def _second_chance(
    params: Params, problem: str, winner: Readings, progress: Progress
) -> list[pd.DataFrame]:
    """Run the readings on a problem, outside the paper's range of ε too.

    Only the last listed rule for ties is used.
    The best readings there, and the funnel's winner, then run with each change in `search.reports`.
    """
    plan = params.search
    choices = dict(plan.cross)
    if "ties" in choices:
        choices["ties"] = choices["ties"][-1:]
    readings = crossed(choices)
    rows = _sweep(params, "attempt", problem, readings, params.sweep.span, progress)
    if len(plan.reports) == 0:
        return [rows]

    best = _best(readings, _mean_shares(rows), plan.hardest_keep)
    reporting = _with_reports(winner | best, plan.reports)
    return [rows, _sweep(params, "attempt", problem, reporting, params.sweep.span, progress)]


def _mean_shares(rows: pd.DataFrame) -> pd.Series:
    """Return each reading's share of near repeats, averaged over its values of ε."""
    return rows.groupby("method", sort=False).share.mean()


def _best(readings: Readings, scores: pd.Series, count: int) -> Readings:
    """Return the readings with the highest scores, best first. A tie keeps the present order."""
    ranked = scores.round(likeness.TIE_DECIMALS).sort_values(ascending=False, kind="stable")
    return {name: readings[name] for name in ranked.index[:count]}


def _with_reports(readings: Readings, reports: list[Changes]) -> Readings:
    """Return each reading combined with each rule for which point a run reports."""
    return {
        f"{name} + {label_of(report)}": readings[name] | report
        for name, report in product(readings, reports)
    }


def _sweep(
    params: Params,
    part: str,
    problem: str,
    readings: Readings,
    span: tuple[float, float],
    progress: Progress,
) -> pd.DataFrame:
    """Return a row for each reading and ε, with its errors and its share of near repeats."""
    plan = params.search
    paper = likeness.target(problem)
    # A run with a larger error than this is hopeless: no repeat that includes it can be near.
    hopeless = params.likeness.factor * paper.worst

    low, high = span
    settings_of = {
        (name, epsilon): _settings(params, problem, readings[name], epsilon)
        for name, epsilon in product(readings, grid(low, high, plan.step))
    }
    # Readings with equal settings on this problem share their runs, so a case has no method name.
    distinct = list(dict.fromkeys(settings_of.values()))
    cases = [case(params, problem, "", settings, hopeless=hopeless) for settings in distinct]
    # A run may stop at `paper.floor`, an error too small for the paper's digits to show.
    run_case = partial(_errors, plan=plan, stop_at=paper.floor)
    results = run_seeds(run_case, cases, progress=labelled(progress, f"{part} {problem}"))
    errors_of = dict(zip(distinct, results, strict=True))

    rows = []
    for (name, epsilon), settings in settings_of.items():
        errors = errors_of[settings]
        dropped = len(errors) < plan.runs
        rows.append(
            {
                "part": part,
                "problem": problem,
                "method": name,
                "epsilon": epsilon,
                "errors": " ".join(f"{error:.2g}" for error in errors),
                "share": 0.0 if dropped else likeness.share(np.array(errors), paper, params),
            }
        )
    return pd.DataFrame(rows)


def _settings(params: Params, problem: str, reading: Changes, epsilon: float) -> Settings:
    """Return a reading's settings, with a standard value for a setting that has no effect here.

    Readings that differ only in that setting then get equal settings, and can share their runs.
    """
    if params.problem(problem).equalities > 0:
        # The rule for ties applies only between offspring with equal violations. With equalities,
        # the violations differ until the population has converged, so the rule hardly matters.
        # Every reading therefore gets "first", which gives a tie to the offspring bred first.
        reading = reading | {"ties": "first"}
    else:
        # `admit` is the violation that a run's reported point may have. It applies only to problems
        # with equalities, so it has no effect on this one.
        reading = reading | {"admit": 0}
    return params.settings(problem, **reading, epsilon=epsilon)


def _errors(case: Case, plan: Funnel, stop_at: float) -> list[float]:
    """Return the errors of a case's runs, to two digits. Stop once too many runs are hopeless."""
    hopeless_error = case.hopeless
    most_hopeless_runs = plan.hopeless
    errors = []
    hopeless_runs = 0
    for seed in plan.seeds:
        row = one_run.run((case, seed, stop_at))
        error = float(f"{row['error']:.2g}")
        errors.append(error)
        if abs(error) > hopeless_error:
            hopeless_runs += 1
        if hopeless_runs == most_hopeless_runs:
            break
    return errors
