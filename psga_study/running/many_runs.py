"""Many runs at once, and the cases that the experiments share."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from psga._moved import moved_names
from psga.core.settings import Settings
from psga.parallel import run_seeds
from psga_study.files import read
from psga_study.params import Params, root
from psga_study.running import one_run
from psga_study.running.one_run import Case

BRIEF = ["problem", "method", "epsilon", "seed", "evaluations", "f", "violation", "slack", "error"]
Progress = bool | str


def optimum(problem: str, relaxed: bool = False) -> float:
    """The exact optimum that the `optima` stage derived, or that with slack on the equalities."""
    path = root() / "data/results/optima.csv"
    return _optima(path, path.stat().st_mtime_ns)[problem][
        "relaxed_optimum" if relaxed else "optimum"
    ]


@cache
def _optima(path: Path, changed: int) -> dict[str, dict[str, float]]:
    """The file, read again only when it has changed."""
    return read(str(path)).set_index("problem").to_dict("index")


def case(
    params: Params, name: str, method: str, settings: Settings, relaxed: bool = False, **rest: Any
) -> Case:
    """A method on the problem of this name. `relaxed` gives its equalities some slack."""
    problem = params.problem(name)
    if relaxed and problem.equalities:
        problem = problem.relaxed(params.judge.slack)
    return Case(problem, optimum(problem.name, relaxed), method, settings, **rest)


def reading_case(params: Params, problem: str, reading: str, relaxed: bool = False) -> Case:
    """A reading on a problem, at its ε from params.yaml."""
    return case(params, problem, f"psga-{reading}", params.reading(problem, reading), relaxed)


def adaptive_case(params: Params, problem: str, relaxed: bool = False) -> Case:
    """Our adaptive form on a problem, at the paper's budget."""
    settings = params.settings(problem, **params.adaptive)
    return case(params, problem, "psga-adaptive", settings, relaxed)


def with_epsilon(case: Case, epsilon: float) -> Case:
    return replace(case, settings=replace(case.settings, epsilon=epsilon))


def run_each(
    jobs: Iterable[tuple[Case, int]], progress: Progress = False, stop_at: float | None = None
) -> pd.DataFrame:
    """One row for each (case, seed), in that order."""
    jobs_with_stop = [(case, seed, stop_at) for case, seed in jobs]
    return pd.DataFrame(run_seeds(one_run.run, jobs_with_stop, progress=progress))


def run_cases(
    cases: Iterable[Case], seeds: range, progress: Progress = False, stop_at: float | None = None
) -> pd.DataFrame:
    """Every case with every seed."""
    return run_each([(case, seed) for case in cases for seed in seeds], progress, stop_at)


def run_or_give_up(
    cases: Iterable[Case],
    seeds: range,
    stop_at: float,
    give_up: int | None,
    limit: float,
    progress: Progress = False,
) -> pd.DataFrame:
    """The same, but a case is dropped if its first `give_up` errors are all above `limit`."""
    run = partial(
        one_run.run_unless_hopeless, seeds=seeds, stop_at=stop_at, give_up=give_up, limit=limit
    )
    batches = run_seeds(run, cases, progress=progress)
    return pd.DataFrame([row for batch in batches for row in batch])[BRIEF]


__getattr__ = moved_names(__name__)
