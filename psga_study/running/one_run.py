"""One run, watched from outside, as a row of a run file. Workers import no more than this."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.settings import Settings

# The column `hits` says when a run first reached each of these errors: 100, 10, 1 and so on.
TARGETS = tuple(float(f"1e{power}") for power in range(2, -9, -1))
FLOOR = min(TARGETS)  # Errors that are smaller than this count as equal.

# In the column `method`, these follow a rival's name and say how it was run.
OWN = " (own budget)"
ONE = " (one setting)"
MORE = " (more seeds)"
# One of these follows PSGA's name when it runs with the rule for ties that our reading lacks.
TIES = {"f": " (ties by f)", "first": " (random ties)"}

COLLAPSED = 1e-15  # A population with a smaller spread than this is one point, up to rounding.
STUCK = 1e-7  # A population with a smaller spread than this no longer travels far.
SPREAD_INTERVAL = 16  # Measuring the spread takes time, so it is done once in so many generations.


@dataclass(frozen=True)
class Case:
    """A method with its settings, on a problem. A case and a seed fix a run."""

    problem: Problem
    optimum: float  # The error is measured from this. The method itself is never given it.
    method: str  # This is the label in the run files.
    settings: Settings
    search: Callable[..., Any] = Evolution  # This starts the run: PSGA's loop, or a rival's Search.
    hopeless: float = math.inf  # A stuck run with a larger error than this may be stopped.


def run(job: tuple[Case, int, float | None]) -> dict[str, Any]:
    """Run a job, which is a case, a seed and an error to stop at, and return its row.

    If that error is None, the run spends its whole budget. Otherwise it ends when it gets there, or
    when its population has become too narrow to get there.
    """
    case, seed, stop_at = job
    if case.settings.report != "best" or case.settings.admit:
        stop_at = None  # Under these settings the error may grow again.

    optimiser = case.search(case.problem, case.settings, new_stream(seed))
    hits: list[int] = []
    for generation, best in enumerate(optimiser):
        error = best.f - case.optimum if best.feasible else math.inf
        while len(hits) < len(TARGETS) and error <= TARGETS[len(hits)]:
            hits.append(best.evaluations)
        if not stop_at:
            continue
        if error <= stop_at:
            break
        if generation % SPREAD_INTERVAL == 0 and _too_narrow(optimiser, error, case.hopeless):
            break

    never_hit = [0] * (len(TARGETS) - len(hits))
    has_epsilon = isinstance(optimiser, Evolution) and not case.settings.steer
    probes = getattr(optimiser, "probes", 0)  # KM also evaluates the constraints without f.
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
        "constraint_evaluations": best.evaluations + probes,
        "hits": " ".join(map(str, hits + never_hit)),
    }


def _too_narrow(optimiser: Any, error: float, hopeless: float) -> bool:
    """Say whether the population has collapsed, or is stuck at a feasible but hopeless point."""
    spread = getattr(optimiser, "spread", math.inf)  # RY and KM do not measure theirs.
    if hopeless < error < math.inf:
        return spread < STUCK
    return spread < COLLAPSED


def run_unless_hopeless(
    case: Case, seeds: range, stop_at: float, give_up: int | None, limit: float
) -> list[dict[str, Any]]:
    """Return a row for each seed, but stop if the first `give_up` errors all exceed `limit`."""
    rows = []
    for seed in seeds:
        rows.append(run((case, seed, stop_at)))
        if len(rows) == give_up and all(row["error"] > limit for row in rows):
            break
    return rows


def checkpoints(case: Case, steps: set[int], seed: int) -> list[tuple[int, float, float, float]]:
    """Run a case, and return its state after each generation whose number is in `steps`.

    A state is the evaluations so far, the best point's f and violation, and the spread.
    """
    optimiser = case.search(case.problem, case.settings, new_stream(seed))
    states = []
    for generation, best in enumerate(optimiser):
        if generation in steps:
            states.append((best.evaluations, best.f, best.violation, optimiser.spread))
    return states
