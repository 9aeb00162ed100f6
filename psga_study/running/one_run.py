"""One run, watched from outside, as a row of a run file. Workers import no more than this."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.settings import Settings

TARGETS = tuple(float(f"1e{k}") for k in range(2, -9, -1))  # errors, as COCO spaces them
FLOOR = TARGETS[-1]  # smaller errors count as equal
OWN, ONE = " (own budget)", " (one setting)"  # after a rival's name, in `method`
MORE = " (more seeds)"  # likewise
TIES = {"f": " (ties by f)", "first": " (random ties)"}  # after PSGA's, if ours has the other
COLLAPSED = 1e-15  # a population of this spread is one point, up to rounding
STUCK = 1e-7  # and one of this spread no longer travels far


@dataclass(frozen=True)
class Case:
    """A method on a problem."""

    problem: Problem
    optimum: float  # for the observer: the search is never given it
    method: str
    settings: Settings
    search: Callable[..., Any] = Evolution  # or what `solve` too gets from `psga.rivals.search`
    hopeless: float = math.inf  # a stuck run with a larger error than this may be stopped


def run(job: tuple[Case, int, float | None]) -> dict[str, Any]:
    """Run a case with a seed. Given an error to stop at, stop there or when the run collapses."""
    case, seed, stop_at = job
    search = case.search(case.problem, case.settings, new_stream(seed))
    if case.settings.report != "best" or case.settings.admit:  # the error may yet grow again
        stop_at = None
    hits: list[int] = []
    for step, best in enumerate(search):
        error = best.f - case.optimum if best.feasible else math.inf
        while len(hits) < len(TARGETS) and error <= TARGETS[len(hits)]:
            hits.append(best.evaluations)
        narrow = STUCK if case.hopeless < error < math.inf else COLLAPSED
        if stop_at and (error <= stop_at or (step % 16 == 0 and _spread(search) < narrow)):
            break
    has_epsilon = isinstance(search, Evolution) and not case.settings.steer
    return {
        "problem": case.problem.name,
        "method": case.method,
        "epsilon": float(case.settings.epsilon) if has_epsilon else math.nan,
        "seed": seed,
        "evaluations": best.evaluations,
        "f": best.f,
        "violation": best.violation,
        "x": " ".join(map(repr, best.x.tolist())),
        "slack": case.problem.slack,
        "error": error,
        "constraint_evaluations": best.evaluations + getattr(search, "probes", 0),
        "hits": " ".join(map(str, hits + [0] * (len(TARGETS) - len(hits)))),
    }


def run_unless_hopeless(
    case: Case, seeds: range, stop_at: float, give_up: int | None, limit: float
) -> list[dict[str, Any]]:
    """A run for each seed, unless the first `give_up` of them all end with an error above limit."""
    rows = []
    for seed in seeds:
        rows.append(run((case, seed, stop_at)))
        if len(rows) == give_up and all(row["error"] > limit for row in rows):
            break
    return rows


def checkpoints(case: Case, steps: set[int], seed: int) -> list[tuple[int, float, float, float]]:
    """The evaluations, the best f and its violation, and the spread, after some generations."""
    search = case.search(case.problem, case.settings, new_stream(seed))
    return [
        (best.evaluations, best.f, best.violation, search.spread)
        for step, best in enumerate(search)
        if step in steps
    ]


def _spread(search: Any) -> float:
    return getattr(search, "spread", math.inf)  # RY and KM do not measure theirs
