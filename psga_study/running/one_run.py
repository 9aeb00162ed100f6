"""Make one run, and record it as a row for the CSV files in data/runs.

A run's error is its f minus the optimum, or infinity if its point is infeasible. The spread is the
width of its population, as a share of the width of the bounds.

Each worker process imports this module, so it imports nothing else of the study.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.settings import Settings

# The target errors are 100, 10, 1 and so on down to 1e-8. For each target, the column `hits` has
# the number of evaluations that the run needed to reach it, or 0 if the run never did.
TARGETS = tuple(float(f"1e{power}") for power in range(2, -9, -1))
FLOOR = min(TARGETS)  # Errors that are smaller than this count as equal.

# In the column `method`, these suffixes follow a rival's name and say how it was run.
OWN = " (own budget)"  # It ran for as many generations as its authors gave it.
ONE = " (one setting)"  # It had the same options on every problem.
MORE = " (more seeds)"  # These are further runs, beyond Table 1's seeds.
# PSGA's name gets one of these suffixes when it does not use the study's usual rule for ties. The
# rule "first" takes the first of the tied offspring, which amounts to a random choice.
TIES = {"f": " (ties by f)", "first": " (random ties)"}

COLLAPSED = 1e-15  # A population with a smaller spread than this is one point, up to rounding.
STUCK = 1e-7  # A population with a smaller spread than this no longer travels far.
SPREAD_INTERVAL = 16  # The spread is slow to measure, so it is checked only every 16th generation.


@dataclass(frozen=True)
class Case:
    """A method with its settings, on a problem. A case and a seed fix a run."""

    problem: Problem
    optimum: float  # The error is measured from this. The method itself is never given it.
    method: str  # This is the label in the run files.
    settings: Settings
    # `search(problem, settings, random_stream)` constructs the optimiser, which is PSGA or a rival.
    # Iterating over the optimiser runs it, and yields the best point after each generation.
    search: Callable[..., Any] = Evolution
    hopeless: float = math.inf  # A stuck run with a larger error than this may be stopped.


def run(job: tuple[Case, int, float | None]) -> dict[str, Any]:
    """Run a job, which is a tuple (case, seed, stop_at), and return its row.

    If `stop_at` is None or 0, the run spends its whole budget. Otherwise the run ends early once
    its error is at most `stop_at`, or once its population is too narrow to make further progress.
    """
    case, seed, stop_at = job
    if case.settings.report != "best" or case.settings.admit > 0:
        # Such a run may report a point other than its best feasible one. Its error can then grow
        # again, so stopping early could change the result.
        stop_at = None

    optimiser = case.search(case.problem, case.settings, new_stream(seed))
    hits: list[int] = []
    for generation, best in enumerate(optimiser):
        error = best.f - case.optimum if best.feasible else math.inf
        # `hits` has an entry for each target reached, so its length indexes the next target.
        while len(hits) < len(TARGETS) and error <= TARGETS[len(hits)]:
            hits.append(best.evaluations)
        if not stop_at:
            continue
        if error <= stop_at:
            break
        if generation % SPREAD_INTERVAL == 0 and _too_narrow(optimiser, error, case.hopeless):
            break

    never_hit = [0] * (len(TARGETS) - len(hits))
    # Only PSGA's loop uses ε, and a run that steers ε has no single value to record.
    has_epsilon = isinstance(optimiser, Evolution) and not case.settings.steer
    # A probe evaluates the constraints without f. Only the rival KM makes probes.
    probes = getattr(optimiser, "probes", 0)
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
    spread = getattr(optimiser, "spread", math.inf)  # The rivals RY and KM have no `spread`.
    is_feasible = error < math.inf
    if is_feasible and error > hopeless:
        return spread < STUCK
    return spread < COLLAPSED


def run_unless_hopeless(
    case: Case, seeds: range, stop_at: float, give_up: int | None, limit: float
) -> list[dict[str, Any]]:
    """Run a case with each seed in turn, and return the rows.

    If the first `give_up` runs all end with an error above `limit`, skip the remaining seeds.
    """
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
