"""PSGA against other methods, on G1–G5 at the same budget."""

import pandas as pd

from psga import rivals
from psga.core.loop import Evolution
from psga_study.params import Params
from psga_study.running.many_runs import BRIEF, Progress, adaptive_case, case, run_cases
from psga_study.running.one_run import Case
from psga_study.running.tuning import tune

OWN = " (own budget)"


def rival_runs(
    params: Params, name: str, progress: Progress = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A rival's sweep over ε (empty if it has no ε), and its runs on Table 1's seeds.

    Each problem is run as it stands, and again with slack if it has equalities. A rival whose
    options give `generations` also runs so many, with slack, to compare with its published figures.
    """
    options = params.rivals[name]
    same_budget = rivals.search(name, {k: v for k, v in options.items() if k != "generations"})
    cases = [
        case(params, problem, name, params.settings(problem), relaxed, search=same_budget)
        for problem in params.generations
        for relaxed in ([False, True] if params.problem(problem).equalities else [False])
    ]
    tuning = pd.DataFrame(columns=BRIEF)
    if issubclass(same_budget.func, Evolution):  # type: ignore[arg-type]
        tuning, cases = _tune(params, cases, progress)
    if "generations" in options:
        own = rivals.search(name, options)
        for problem in params.generations:
            cases.append(
                case(params, problem, name + OWN, params.settings(problem), True, search=own)
            )
    return tuning, run_cases(cases, params.table1.seeds, progress)


def psga_runs(params: Params, progress: Progress = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The same for Table 1's methods, on the problems with slack, which Table 1 does not run."""
    problems = [name for name in params.generations if params.problem(name).equalities]
    cases = [
        case(params, problem, f"psga-{r}", params.settings(problem, **params.readings[r]), True)
        for problem in problems
        for r in params.table1.readings
    ]
    tuning, cases = _tune(params, cases, progress)
    cases += [adaptive_case(params, problem, relaxed=True) for problem in problems]
    return tuning, run_cases(cases, params.table1.seeds, progress)


def _tune(params: Params, cases: list[Case], progress: Progress) -> tuple[pd.DataFrame, list[Case]]:
    """Table 1's sweep and rule, free to pick outside the paper's range for ε."""
    return tune(cases, params.sweep.but(within=params.sweep.span), params.judge.success, progress)
