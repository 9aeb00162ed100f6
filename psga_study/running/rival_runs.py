"""PSGA against other methods, on G1–G5 at the same budget, with the same tuning for each."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from psga import rivals
from psga.core.loop import Evolution
from psga.core.settings import Settings
from psga_study import published
from psga_study.params import Params, option_sets
from psga_study.running.many_runs import BRIEF, Progress, case, run_cases
from psga_study.running.one_run import MORE, ONE, OWN, TIES, Case
from psga_study.running.tuning import key, merit, tune


def searches(params: Params, name: str, grid: dict[str, list[Any]]) -> dict[str, partial[Any]]:
    """A rival at PSGA's budget, with each combination of some options."""
    given = {k: v for k, v in params.rivals.get(name, {}).items() if k != "generations"}
    sets = option_sets(name, grid)
    return {label: rivals.search(name, given | options) for label, options in sets.items()}


def rival_runs(
    params: Params, name: str, progress: Progress = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A rival's tuning runs, and its runs on Table 1's seeds.

    If `contest.options` lists values for its options, it runs with the best for each task, and
    again with the one setting that is best over all. A rival whose options give `generations` also
    runs so many, with slack and untuned, to compare with its published figures. One in
    `contest.repeats` also runs on more seeds, until it has solved the problem.
    """
    given, grid = params.rivals[name], params.contest.options.get(name, {})
    cases = []
    for label, search in searches(params, name, grid).items():
        cases += [replace(task, search=search) for task in _tasks(params, label)]

    plan, success = params.contest_sweep, params.judge.success
    if issubclass(search.func, Evolution):  # type: ignore[arg-type]
        tuning, cases = tune(cases, plan, success, progress)
    else:
        tuning = (
            run_cases(cases, plan.seeds, progress, success)[BRIEF]
            if grid
            else pd.DataFrame(columns=BRIEF)
        )
    entries = _best_options(cases, tuning, success) if grid else {name: cases}
    if "generations" in given:
        own = rivals.search(name, given)
        entries[name + OWN] = [
            case(params, problem, name, params.settings(problem), True, search=own)
            for problem in params.generations
        ]
    tables = [_run(entries, params, progress)]
    for c in (c for c in entries[name] if not c.problem.slack):
        if count := params.contest.repeats.get(name, {}).get(c.problem.name):
            more = run_cases([c], params.reference.seeds[:count], progress, success)
            tables.append(more.assign(method=name + MORE, options=c.method.partition(" ")[2]))
    return tuning, pd.concat(tables, ignore_index=True)


def psga_runs(params: Params, progress: Progress = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same for PSGA: as "psga" in our reading, and again with the other rule for ties."""
    other = "f" if Settings(**params.readings[params.ours]).ties == "first" else "first"
    cases = _tasks(params, "psga") + _tasks(params, f"psga ties={other}", ties=other)
    tuning, cases = tune(cases, params.contest_sweep, params.judge.success, progress)
    half = len(cases) // 2
    entries = {"psga": cases[:half], "psga" + TIES[other]: cases[half:]}
    return tuning, _run(entries, params, progress)


def _tasks(params: Params, method: str, **changes: Any) -> list[Case]:
    """Each problem as it stands, and again with slack if it has equalities, in our reading."""
    changes = params.readings[params.ours] | changes
    return [
        case(params, problem, method, params.settings(problem, **changes), relaxed)
        for problem in params.generations
        for relaxed in ([False, True] if params.problem(problem).equalities else [False])
    ]


def _best_options(cases: list[Case], tuning: pd.DataFrame, success: float) -> dict[str, list[Case]]:
    """The best case for each task; and the cases of the options that do best on the paper's."""
    rows, groups = [], tuning.groupby(["problem", "method", "slack"])
    for c in cases:
        runs = groups.get_group(key(c))
        runs = runs[runs.epsilon.isna() | (runs.epsilon == c.settings.epsilon)]
        score = (
            *merit(runs.error.to_numpy(), runs.violation.to_numpy(), success),
            runs.evaluations.mean(),
        )
        rows.append((c, c.problem.name, c.problem.slack, c.method, -score[0], score))
    table = pd.DataFrame(rows, columns=["case", "problem", "slack", "options", "solved", "score"])
    table["place"] = table.groupby(["problem", "slack"]).score.transform(lambda s: s.rank())
    best = table.loc[table.groupby(["problem", "slack"], sort=False).place.idxmin()]
    judged = table[(table.slack == 0) & table.problem.isin(published.paper_problems())]
    totals = judged.groupby("options", sort=False)[["solved", "place"]].sum()
    one = totals.round(9).sort_values(["solved", "place"], ascending=[False, True]).index[0]
    name = one.partition(" ")[0]
    return {name: list(best.case), name + ONE: list(table.case[table.options == one])}


def _run(entries: dict[str, list[Case]], params: Params, progress: Progress) -> pd.DataFrame:
    """Each entry's runs, with its options in a column. A case in two entries is run only once."""
    unique = {id(c): c for cases in entries.values() for c in cases}
    runs, count = run_cases(unique.values(), params.table1.seeds, progress), params.table1.runs
    place = {number: k * count for k, number in enumerate(unique)}
    tables = [
        runs[place[id(c)] :][:count].assign(method=method, options=c.method.partition(" ")[2])
        for method, cases in entries.items()
        for c in cases
    ]
    return pd.concat(tables, ignore_index=True)
