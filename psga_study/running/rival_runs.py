"""The contest: PSGA against rival methods on G1–G5, with the same budget and tuning for each.

A task is a problem as it stands, or a problem with slack, where h = 0 is relaxed to |h| ≤ slack.
A case is a method with its settings on one task. An entry is one way in which a method takes part,
such as "ry" or "ry (own budget)", and it has a case for each task. Our reading is the study's
choice for each detail that the paper leaves open.

PSGA is the paper's algorithm, G1–G5 are the paper's problems, and ε sets the crossover's width.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from psga import rivals
from psga.core.loop import Evolution
from psga.core.settings import Settings
from psga_study import published
from psga_study.likeness import TIE_DECIMALS
from psga_study.params import Params, option_sets
from psga_study.running.many_runs import BRIEF, Progress, case, run_cases
from psga_study.running.one_run import MORE, ONE, OWN, TIES, Case
from psga_study.running.tuning import KEY, key, merit, tune

Entries = dict[str, list[Case]]  # An entry's name is its `method` in the run file.


def searches(params: Params, name: str, grid: dict[str, list[Any]]) -> dict[str, partial[Any]]:
    """Return a constructor of a rival for each combination of the options in a grid.

    The keys are labels such as "penalty c=0.5 beta=1". An option that is not in the grid has its
    value from `rivals` in params.yaml.
    """
    given = dict(params.rivals.get(name, {}))
    given.pop("generations", None)  # Without a budget of its own, the rival gets PSGA's.
    return {
        label: rivals.configured(name, given | options)
        for label, options in option_sets(name, grid).items()
    }


def rival_runs(
    params: Params, name: str, progress: Progress = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tune a rival, and return its tuning runs and its runs for the contest."""
    tuning, entries = _tune_rival(params, name, progress)
    has_own_budget = "generations" in params.rivals[name]
    if has_own_budget:
        entries[name + OWN] = _at_own_budget(params, name)
    tables = [_run_entries(entries, params, progress)]
    tables += _run_more_seeds(params, name, entries[name], progress)
    return tuning, pd.concat(tables, ignore_index=True)


def psga_runs(params: Params, progress: Progress = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tune PSGA as a rival is tuned, and return its tuning runs and its runs for the contest.

    PSGA has two entries: our reading, and our reading with the other rule for ties. Of offspring
    that rank equally, the rule "f" takes the one with the lower f. The rule "first" takes the one
    that was bred first, which amounts to a random choice.
    """
    our_ties = Settings(**params.readings[params.ours]).ties
    other_ties = "f" if our_ties == "first" else "first"
    cases = _tasks(params, "psga") + _tasks(params, f"psga ties={other_ties}", ties=other_ties)
    tuning, cases = tune(cases, params.contest_sweep, params.judge.success, progress)
    entries = {
        "psga": [case for case in cases if case.method == "psga"],
        "psga" + TIES[other_ties]: [case for case in cases if case.method != "psga"],
    }
    return tuning, _run_entries(entries, params, progress)


def _tasks(params: Params, method: str, **changes: Any) -> list[Case]:
    """Return a case for each task, with the settings of our reading and any changes to them."""
    reading = params.readings[params.ours] | changes
    cases = []
    for problem in params.generations:  # Its keys are the names of all the problems.
        settings = params.settings(problem, **reading)
        cases.append(case(params, problem, method, settings))
        if params.problem(problem).equalities > 0:
            cases.append(case(params, problem, method, settings, relaxed=True))
    return cases


def _tune_rival(params: Params, name: str, progress: Progress) -> tuple[pd.DataFrame, Entries]:
    """Tune a rival's ε and its options, if it has any. Return the tuning runs and its entries.

    A rival with a grid of options gets two entries. One has the best options for each task, and
    the other has the same options for all tasks.
    """
    grid = params.contest.options.get(name, {})
    has_options = len(grid) > 0
    cases = []
    for label, search in searches(params, name, grid).items():
        cases += [replace(task, search=search) for task in _tasks(params, label)]

    plan = params.contest_sweep
    success = params.judge.success
    if _has_epsilon(name):
        tuning, cases = tune(cases, plan, success, progress)
    elif has_options:
        tuning = run_cases(cases, plan.seeds, progress, stop_at=success)[BRIEF]
    else:
        tuning = pd.DataFrame(columns=BRIEF)

    if not has_options:
        return tuning, {name: cases}
    for_each_task, for_all_tasks = _best_options(cases, tuning, success)
    return tuning, {name: for_each_task, name + ONE: for_all_tasks}


def _has_epsilon(name: str) -> bool:
    """Say whether a rival is built on PSGA's loop, and so uses the crossover that ε controls."""
    constructor = rivals.configured(name, {})  # This is a `partial` of the rival's class.
    rival_class: Any = constructor.func
    return issubclass(rival_class, Evolution)


def _best_options(
    cases: list[Case], tuning: pd.DataFrame, success: float
) -> tuple[list[Case], list[Case]]:
    """Choose a rival's options in two ways, and return a list of cases for each way.

    The first list has the best options for each task. The second has one set of options for all
    tasks: the set whose success rates have the highest sum over the paper's problems without slack.
    If sets tie on that sum, the one with the lowest sum of places on those problems wins. A set's
    place is its rank on one task, where the best set has place 1.
    """
    table = _scored(cases, tuning, success)
    task = ["problem", "slack"]
    table["place"] = table.groupby(task).score.transform(lambda scores: scores.rank())
    winning_rows = table.groupby(task, sort=False).place.idxmin()

    in_paper = (table.slack == 0) & table.problem.isin(published.paper_problems())
    totals = table[in_paper].groupby("method", sort=False)[["success_rate", "place"]].sum()
    totals = totals.round(TIE_DECIMALS)
    ranking = totals.sort_values(["success_rate", "place"], ascending=[False, True])
    best_overall = ranking.index[0]

    for_each_task = table.case[winning_rows]
    for_all_tasks = table.case[table.method == best_overall]
    return list(for_each_task), list(for_all_tasks)


def _scored(cases: list[Case], tuning: pd.DataFrame, success: float) -> pd.DataFrame:
    """Return a row for each case, with its success rate and its score. A lower score is better."""
    by_case = tuning.groupby(KEY)
    rows = []
    for tuned in cases:
        runs = by_case.get_group(key(tuned))
        # Keep the runs at the tuned ε. A method with no ε has NaN there, and keeps all its runs.
        runs = runs[runs.epsilon.isna() | (runs.epsilon == tuned.settings.epsilon)]
        quality = merit(runs.error.to_numpy(), runs.violation.to_numpy(), success)
        rows.append(
            {
                "case": tuned,
                "problem": tuned.problem.name,
                "slack": tuned.problem.slack,
                "method": tuned.method,
                "success_rate": (runs.error <= success).mean(),
                # At equal merit, the case that used fewer evaluations wins.
                "score": (quality, runs.evaluations.mean()),
            }
        )
    return pd.DataFrame(rows)


def _at_own_budget(params: Params, name: str) -> list[Case]:
    """Return a rival as its authors ran it: untuned, with slack, and for its own generations."""
    search = rivals.configured(name, params.rivals[name])
    return [
        case(params, problem, name, params.settings(problem), relaxed=True, search=search)
        for problem in params.generations
    ]


def _run_entries(entries: Entries, params: Params, progress: Progress) -> pd.DataFrame:
    """Run each entry on Table 1's seeds. A case that two entries share is run only once."""
    # Entries that share a case hold the same object, so its `id` identifies it.
    distinct: dict[int, Case] = {}
    for cases in entries.values():
        distinct |= {id(case): case for case in cases}
    seeds = params.table1.seeds
    runs = run_cases(distinct.values(), seeds, progress)
    # The rows come case by case, with one row for each seed.
    case_id_of_each_run = np.repeat(list(distinct), len(seeds))
    runs_by_case = runs.groupby(case_id_of_each_run)

    tables = []
    for entry, cases in entries.items():
        for each in cases:
            its_runs = runs_by_case.get_group(id(each))
            tables.append(its_runs.assign(method=entry, options=_options_of(each)))
    return pd.concat(tables, ignore_index=True)


def _run_more_seeds(
    params: Params, name: str, cases: list[Case], progress: Progress
) -> list[pd.DataFrame]:
    """Return the further runs that `contest.repeats` asks for, on tasks without slack.

    Each run stops as soon as it succeeds.
    """
    runs_by_problem = params.contest.repeats.get(name, {})
    tables = []
    for tuned in cases:
        if tuned.problem.name in runs_by_problem and tuned.problem.slack == 0:
            run_count = runs_by_problem[tuned.problem.name]
            seeds = params.reference.seeds[:run_count]
            runs = run_cases([tuned], seeds, progress, stop_at=params.judge.success)
            tables.append(runs.assign(method=name + MORE, options=_options_of(tuned)))
    return tables


def _options_of(case: Case) -> str:
    """Return the options in a case's label: "c=0.5 beta=1" from "penalty c=0.5 beta=1"."""
    _name, _, options = case.method.partition(" ")
    return options
