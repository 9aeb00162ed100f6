"""Many runs at once, and the cases that the experiments share.

A case is a method with its settings on a problem, and a case with a seed fixes a run. A run's error
is its f minus the optimum. A run that is given `stop_at` ends early once its error is that small.
A reading makes one choice for each detail that the paper leaves open.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from itertools import chain, product
from pathlib import Path
from typing import Any

import pandas as pd

from psga._moved import moved_names
from psga.core.settings import Settings
from psga.parallel import run_seeds
from psga_study.files import read
from psga_study.params import Params
from psga_study.project import root
from psga_study.running import one_run
from psga_study.running.one_run import Case

# To save space, a large file of runs keeps only these columns.
BRIEF = ["problem", "method", "epsilon", "seed", "evaluations", "f", "violation", "slack", "error"]
# A computed ε is rounded to this many decimals, so that 4.1 + 0.1 is written as 4.2.
EPSILON_DECIMALS = 6

Progress = bool | str  # This says whether to show a progress bar. A string is the bar's label.


def labelled(progress: Progress, label: str) -> Progress:
    """Return the label for a progress bar, or False if no bar is wanted."""
    return label if progress else False


def optimum(problem: str, relaxed: bool = False) -> float:
    """Return a problem's exact optimum. If `relaxed`, equalities may be off by `judge.slack`."""
    path = root() / "data/results/optima.csv"
    optima = _read_optima(path, path.stat().st_mtime_ns)
    column = "relaxed_optimum" if relaxed else "optimum"
    return optima[problem][column]


@cache
def _read_optima(path: Path, modified: int) -> dict[str, dict[str, float]]:
    """Return the rows by problem. `modified` is in the cache key, so a changed file is reread."""
    return read(str(path)).set_index("problem").to_dict("index")


def case(
    params: Params, name: str, method: str, settings: Settings, relaxed: bool = False, **rest: Any
) -> Case:
    """Return a case on the problem of this name. Any further keywords go to `Case`.

    If `relaxed` is true, each equality h = 0 becomes |h| ≤ `judge.slack`, from params.yaml.
    """
    problem = params.problem(name)
    if relaxed and problem.equalities > 0:
        problem = problem.relaxed(params.judge.slack)
    return Case(problem, optimum(problem.name, relaxed), method, settings, **rest)


def reading_case(params: Params, problem: str, reading: str, relaxed: bool = False) -> Case:
    """Return the case of a reading on a problem, at its ε from params.yaml."""
    settings = params.reading(problem, reading)
    return case(params, problem, f"psga-{reading}", settings, relaxed)


def adaptive_case(params: Params, problem: str, relaxed: bool = False) -> Case:
    """Return the case of our adaptive form, which steers ε itself, at the paper's budget."""
    settings = Settings(generations=params.generations[problem])
    settings = settings.for_size(params.problem(problem).n)
    return case(params, problem, "psga-adaptive", settings, relaxed)


def with_epsilon(case: Case, epsilon: float) -> Case:
    return replace(case, settings=replace(case.settings, epsilon=epsilon))


def with_epsilon_moved(case: Case, offset: float) -> Case:
    """Return the case with an offset added to its ε. A negative sum is replaced by 0."""
    epsilon = round(case.settings.epsilon + offset, EPSILON_DECIMALS)
    return with_epsilon(case, max(epsilon, 0))


def run_each(
    jobs: Iterable[tuple[Case, int]], progress: Progress = False, stop_at: float | None = None
) -> pd.DataFrame:
    """Run each pair of a case and a seed, and return their rows in the same order."""
    jobs_with_stop = [(case, seed, stop_at) for case, seed in jobs]
    return pd.DataFrame(run_seeds(one_run.run, jobs_with_stop, progress=progress))


def run_cases(
    cases: Iterable[Case], seeds: range, progress: Progress = False, stop_at: float | None = None
) -> pd.DataFrame:
    """Run every case with every seed, and return the rows case by case."""
    return run_each(product(cases, seeds), progress, stop_at)


def run_or_give_up(
    cases: Iterable[Case],
    seeds: range,
    stop_at: float,
    give_up: int | None,
    limit: float,
    progress: Progress = False,
) -> pd.DataFrame:
    """Run every case with every seed, but give up on a case that starts badly.

    If the first `give_up` runs of a case all end with an error above `limit`, its remaining seeds
    are skipped. The runs that were made are still returned. If `give_up` is None, no seed is
    skipped.
    """
    run_case = partial(
        one_run.run_unless_hopeless, seeds=seeds, stop_at=stop_at, give_up=give_up, limit=limit
    )
    rows_by_case = run_seeds(run_case, cases, progress=progress)
    return pd.DataFrame(chain.from_iterable(rows_by_case))[BRIEF]


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)
