"""One run, and its row in a run file. Workers import this, so it needs nothing but `psga`."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from psga import Problem, Settings
from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.record import Record
from psga.solving.drivers import History
from psga.solving.options import class_of
from psga.solving.solve import solve_logged

Name = tuple[str, str]  # A case is named by its problem and its label.

TARGETS = np.array([float(f"1e{power}") for power in range(2, -9, -1)])  # These are errors.
FLOOR = float(TARGETS[-1])  # Smaller errors count as equal.

COLLAPSED = 1e-15  # A population with a smaller spread than this is one point, up to rounding.
STUCK = 1e-7  # A population with a smaller spread than this no longer travels far.
SPREAD_INTERVAL = 16  # The spread is slow to measure, so only every 16th generation's is.


@dataclass(frozen=True)
class Case:
    """A method with its settings, on a problem. A case and a seed fix a run.

    The last three fields let the study end a run early. The method itself never sees them.
    """

    problem: Problem
    label: str
    settings: Settings
    method: Any = "psga"
    options: dict[str, Any] = field(default_factory=dict)
    evaluations: int | None = None  # None means the settings' own budget.
    optimum: float = math.nan
    stop_at: float | None = None  # A run ends at this error, or once its population has collapsed.
    hopeless: float = math.inf  # A feasible run with a larger error ends once it is stuck.

    @property
    def name(self) -> Name:
        return self.problem.name, self.label

    @property
    def budget(self) -> int:
        return self.evaluations or self.settings.evaluations

    @property
    def epsilon(self) -> float:
        """The fixed ε, or NaN if the method has none."""
        if self.settings.epsilon is None or self.settings.steer or not in_our_loop(self.method):
            return math.nan
        return float(self.settings.epsilon)

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))


class Job(NamedTuple):
    case: Case
    seed: int


class Run(NamedTuple):
    row: dict[str, Any]
    course: Floats  # Its rows are the evaluations, f and violation at each new best point.
    result: Any
    probes: int  # KM's evaluations of the constraints alone


def in_our_loop(method: Any) -> bool:
    """Whether a method runs the paper's loop, and so obeys the settings."""
    kind = class_of(method) if isinstance(method, str) else method
    return isinstance(kind, type) and issubclass(kind, Evolution)


def run(job: Job) -> Run:
    case, seed = job
    log = _Course(case)
    result = solve_logged(
        log, case.problem, case.settings, seed, case.method, case.options, case.evaluations
    )
    # The last entry is the result itself, which `solve` may have corrected.
    course = np.array([*log.entries, (result.nfev, result.fun, result.violation)]).T
    row = identity(job) | {
        "evaluations": result.nfev,
        "f": result.fun,
        "violation": result.violation,
        "x": exact_text(result.x),
    }
    return Run(row, course, result, getattr(log.run, "probes", 0))


def identity(job: Job) -> dict[str, Any]:
    """The columns of a run file that say which run a row is."""
    case, seed = job
    return {
        "problem": case.problem.name,
        "method": case.label,
        "epsilon": case.epsilon,
        "seed": seed,
    }


def measured(job: Job) -> dict[str, Any]:
    """A run's row, with the further columns of the study, which knows the optimum."""
    case = job.case
    row, course, result, probes = run(job)
    first_hits = hits(course, case.optimum, case.problem.tolerance)
    return row | {
        "slack": case.problem.slack,
        "error": result.fun - case.optimum if result.feasible else math.inf,
        "constraint_evaluations": result.nfev + probes,
        "hits": exact_text(first_hits),
    }


def hits(course: Floats, optimum: float, tolerance: float, targets: Floats = TARGETS) -> np.ndarray:
    """The evaluations at which a run's error first reached each target, or 0 if it never did."""
    evaluations, f, violation = course
    error = np.where(violation <= tolerance, f - optimum, np.inf)
    reached = error <= targets[:, None]
    return np.where(reached.any(axis=1), evaluations[reached.argmax(axis=1)], 0).astype(int)


def exact_text(numbers: np.ndarray) -> str:
    """Numbers separated by spaces, with enough digits to be read back exactly."""
    return " ".join(map(repr, numbers.tolist()))


class _Course(History):
    """Notes each new best point, and ends the run early if its case allows that."""

    def __init__(self, case: Case) -> None:
        super().__init__(keep=False)
        self.case = case
        self.entries: list[tuple[int, float, float]] = []
        self.latest: tuple[float, float] | None = None
        self.error = math.inf
        # A run that may report another point than its best can get worse again.
        reports_the_best = case.settings.report == "best" and case.settings.admit == 0
        self.stop_at = case.stop_at if reports_the_best else None

    def add(self, best: Record, run: Any) -> None:
        generation = self.rows
        super().add(best, run)
        if self._note(best.evaluations, best.f, best.violation):
            self.error = best.f - self.case.optimum if best.feasible else math.inf
        if self.stop_at:
            is_due = generation % SPREAD_INTERVAL == 0
            self.is_enough = self.error <= self.stop_at or (is_due and self._is_too_narrow(run))

    def add_row(self, evaluations: int, f: float, violation: float, *_: Any, **__: Any) -> None:
        self.rows += 1
        self._note(evaluations, f, violation)

    def _note(self, evaluations: int, f: float, violation: float) -> bool:
        is_new = (f, violation) != self.latest
        if is_new:
            self.latest = f, violation
            self.entries.append((evaluations, f, violation))
        return is_new

    def _is_too_narrow(self, run: Any) -> bool:
        if not isinstance(run, Evolution) or run.settings.restart:
            return False
        is_hopeless = self.case.hopeless < self.error < math.inf
        return run.spread < (STUCK if is_hopeless else COLLAPSED)


def unless_hopeless(
    case: Case, seeds: range, give_up: int | None, limit: float
) -> list[dict[str, Any]]:
    """A case's rows, seed by seed. If the first `give_up` errors exceed `limit`, they are all."""
    rows = []
    for seed in seeds:
        rows.append(measured(Job(case, seed)))
        if len(rows) == give_up and all(row["error"] > limit for row in rows):
            break
    return rows
