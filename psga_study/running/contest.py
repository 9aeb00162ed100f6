"""The contest: PSGA and its rivals on each task, with the same budget and the same tuning."""

import math
from dataclasses import replace

import pandas as pd

from psga_study import published
from psga_study.judging.order import places_by_error
from psga_study.params import Params
from psga_study.running.cases import reading_case, relaxed, rival_cases
from psga_study.running.many_runs import BRIEF, run_cases, run_jobs
from psga_study.running.one_run import FLOOR, Case, Job, identity
from psga_study.running.tuning import tune

# In the column `method`, these suffixes say how a method was run.
OWN = " (own budget)"  # It ran for as many generations as its authors gave it.
ONE = " (one setting)"  # It had the same options on every task.
MORE = " (more seeds)"
TIES = {"f": " (ties by f)", "first": " (random ties)"}  # PSGA under the rule that is not ours

NO_LIMIT = 10_000  # So many of PSGA's generations leave room for a rival's own budget.


class Remembered:
    """Makes each run once, however often it is asked for."""

    def __init__(self) -> None:
        self.rows: dict[str, dict] = {}

    def __call__(self, jobs: list[Job]) -> pd.DataFrame:
        keys = [repr((identity(job), job.case.problem.slack)) for job in jobs]
        missing = {key: job for key, job in zip(keys, jobs, strict=True) if key not in self.rows}
        self.rows |= zip(missing, run_jobs(missing.values()).to_dict("records"), strict=True)
        return pd.DataFrame([self.rows[key] for key in keys])


def contest(params: Params, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A method's tuning runs, and then its runs on Table 1's seeds."""
    ours = [reading_case(params, problem) for problem in params.generations]
    tasks = ours + [relaxed(params, case) for case in ours if case.problem.equalities]
    tuning = Remembered()
    if name == "psga":
        other = "f" if ours[0].settings.ties == "first" else "first"
        entries = {
            label: _tuned(params, [replace(task, label=label) for task in cases], tuning)
            for label, cases in [
                ("psga", tasks),
                ("psga" + TIES[other], [task.with_settings(ties=other) for task in tasks]),
            ]
        }
    else:
        entries = _rival_entries(params, name, tasks, tuning)
    if "generations" in params.rivals.get(name, {}):
        entries[name + OWN] = [_at_own_budget(params, name, case) for case in ours]

    make = Remembered()  # Two entries may share a case.
    tables = []
    for entry, cases in entries.items():
        jobs = [
            Job(replace(case, stop_at=None), seed) for case in cases for seed in params.table1.seeds
        ]
        tables.append(_as_entry(make(jobs), entry, name))
    for case in entries[name]:
        count = params.contest.repeats.get(name, {}).get(case.problem.name)
        if count and case.problem.slack == 0:
            runs = run_cases([case], params.reference.seeds[:count], params.judge.success)
            tables.append(_as_entry(runs, name + MORE, name))
    return pd.DataFrame(tuning.rows.values(), columns=BRIEF), pd.concat(tables, ignore_index=True)


def _tuned(params: Params, cases: list[Case], tuning: Remembered) -> list[Case]:
    cases = [replace(case, stop_at=FLOOR) for case in cases]
    if math.isnan(cases[0].epsilon):
        return cases
    seeds = params.tuning_seeds[: params.contest.runs]
    return tune(cases, seeds, tuning, lambda _, runs: places_by_error(runs))


def _rival_entries(
    params: Params, name: str, tasks: list[Case], tuning: Remembered
) -> dict[str, list[Case]]:
    """A rival with its best options for each task and, if it has a choice, with one set for all.

    Each set of options gets its own ε. The sets are then ranked by the mean place of their runs,
    and at equal places by their evaluations. The one set is that which solves the paper's own
    tasks most often, and then has the best places on them.
    """
    grid = params.contest.options.get(name, {})
    candidates = [case for task in tasks for case in rival_cases(params, task, name, grid)]
    candidates = _tuned(params, candidates, tuning)
    if not grid:
        return {name: candidates}

    seeds = params.tuning_seeds[: params.contest.runs]
    runs = tuning([Job(case, seed) for case in candidates for seed in seeds])
    runs["candidate"] = runs.index // len(seeds)
    runs["failed"] = runs.error > params.judge.success
    task = ["problem", "slack"]
    runs["place"] = pd.concat(places_by_error(rows) for _, rows in runs.groupby(task))

    means = runs.groupby([*task, "candidate"])[["place", "evaluations"]].mean().reset_index()
    winners = means.sort_values(["place", "evaluations", "candidate"]).drop_duplicates(task)
    in_paper = runs[(runs.slack == 0) & runs.problem.isin(published.paper_problems())]
    totals = in_paper.groupby("method")[["failed", "place"]].sum()
    best_overall = totals.sort_values(["failed", "place", "method"]).index[0]
    return {
        name: [candidates[number] for number in sorted(winners.candidate)],
        name + ONE: [case for case in candidates if case.label == best_overall],
    }


def _at_own_budget(params: Params, name: str, ours: Case) -> Case:
    """A rival as its authors ran it: untuned, with slack, and for its own generations."""
    case = replace(ours, label=name + OWN, method=name, options=params.rivals[name])
    return relaxed(params, case).with_settings(generations=NO_LIMIT)


def _as_entry(runs: pd.DataFrame, entry: str, name: str) -> pd.DataFrame:
    """The runs under an entry's name. The options in their label get a column of their own."""
    options = runs.method.str.removeprefix(name).str.strip()
    return runs.assign(method=entry, options=options.where(options.str.contains("="), ""))
