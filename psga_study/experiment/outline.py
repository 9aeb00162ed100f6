"""What an experiment's runs are. A report needs only this and the runs."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from psga import Problem
from psga_study.experiment.plan import Plan

SAMPLE = 32  # The variation of f is measured at this many random points.


@dataclass(frozen=True)
class ProblemFacts:
    name: str
    tolerance: float  # A point is feasible if its violation is at most this.
    optimum: float | None
    variation: float | None  # f typically varies by this much within the bounds.


@dataclass
class Outline:
    """The contents of experiment.json."""

    problems: list[ProblemFacts]
    labels: list[str]
    controls: dict[str, str]
    seeds: list[int]
    is_finished: bool = False
    # A digest of each file of the report as we wrote it shows whether the user has edited it.
    written: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan) -> Self:
        problems = [
            ProblemFacts(problem.name, problem.tolerance, optimum, _variation(problem))
            for problem, optimum in zip(plan.problems, plan.optima, strict=True)
        ]
        return cls(problems, plan.labels, plan.controls, list(plan.seeds))


@dataclass
class CaseFacts:
    """An entry of cases.json: how the runs of one method on one problem were made."""

    problem: str
    method: str
    evaluations: int
    epsilon: float | None  # It is None if ε is tuned, or if there is none.
    settings: dict[str, Any] = field(default_factory=dict)
    repeats: bool = True  # Two short runs on one seed were the same.
    source: str = ""  # This is a digest of the user's code and, if they were not, its data.
    depends_on_batch: bool = False
    # Version 2 of the folder tuned ε on other seeds, and kept only a part of each course.
    is_of_version_2: bool = False


@np.errstate(over="ignore")
def _variation(problem: Problem) -> float | None:
    """The median distance of f from its median, over some random points within the bounds."""
    points = np.random.default_rng(0).uniform(problem.lower, problem.upper, (SAMPLE, problem.n))
    f = problem.evaluate(points.T).f
    f = f[np.isfinite(f)]
    if len(f) == 0:
        return None
    variation = float(np.median(abs(f - np.median(f))))
    return variation if 0 < variation < np.inf else None
