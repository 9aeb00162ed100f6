"""One run of a method on a problem.

Worker processes import this module, so it needs no dependencies beyond those of `psga`.
"""

import warnings
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

import psga
from psga import Problem, Settings
from psga_study.experiment.methods import Entry

# At most this many rows of a run's history are kept, which is enough for a plot.
CHECKPOINTS = 100

# A `Case` is named by its problem's name and its method's label.
Name = tuple[str, str]


@dataclass(frozen=True)
class Case:
    """A method on a problem."""

    problem: Problem
    entry: Entry
    # This is the budget of one run: the number of points that it may evaluate.
    evaluations: int
    # ε is the expansion factor of crossover. It is None if the method has no ε to set, or if ε is
    # yet to be tuned.
    epsilon: float | None

    @classmethod
    def plan(cls, problem: Problem, entry: Entry, evaluations: int, epsilon: float | None) -> Self:
        """A case whose settings have been checked. A method with no ε ignores the one given."""
        if not entry.has_epsilon(problem):
            epsilon = None
        case = cls(problem, entry, evaluations, epsilon)
        case.settings()  # Settings refuses an ε or a budget that is out of its range.
        return case

    @property
    def name(self) -> Name:
        return self.problem.name, self.entry.label

    @property
    def needs_tuning(self) -> bool:
        return self.epsilon is None and self.entry.has_epsilon(self.problem)

    def settings(self) -> Settings:
        """The method's settings, with as many generations as the budget pays for."""
        settings = self.entry.settings(self.problem).with_budget(self.evaluations)
        if self.epsilon is None:
            return settings
        return replace(settings, epsilon=self.epsilon)

    def solve(self, seed: int) -> Any:
        """The result of `psga.solve`. An exception gets a note that names the run."""
        try:
            return psga.solve(
                self.problem,
                self.settings(),
                seed,
                method=self.entry.method,
                options=self.entry.options,
                evaluations=self.evaluations,
            )
        except Exception as error:
            error.add_note(f"This was {self.entry.label} on {self.problem.name}, with seed {seed}.")
            raise


def cost_of_generation(settings: Settings) -> int:
    """The evaluations in one generation."""
    return settings.matings * settings.offspring


@dataclass(frozen=True)
class Job:
    """A run that is to be made."""

    case: Case
    seed: int

    @property
    def key(self) -> tuple[str, str, float | None, int]:
        """The problem, method, ε and seed, which together identify the run."""
        return self.case.problem.name, self.case.entry.label, self.case.epsilon, self.seed


@dataclass(frozen=True)
class Outcome:
    """What a run leaves behind."""

    # This is the run's row of runs.csv or tuning.csv.
    row: dict[str, Any]
    # A course records the f and violation of the best point so far, as the run goes. It is a row of
    # courses.csv.
    course: dict[str, Any]
    # This is true if a vectorised function gave the best point one value within a batch of points,
    # and another value when that point was evaluated by itself.
    depends_on_batch: bool


def run_job(job: Job) -> Outcome:
    """Make the run."""
    with warnings.catch_warnings():
        # The caller warns once for each problem, instead of once for each run.
        warnings.simplefilter("ignore", psga.BatchWarning)
        result = job.case.solve(job.seed)
    problem, method, epsilon, seed = job.key
    row = {
        "problem": problem,
        "method": method,
        "epsilon": epsilon,
        "seed": seed,
        "evaluations": result.nfev,
        "f": result.fun,
        "violation": result.violation,
        "x": _exact_text(result.x),
    }
    history = _thinned(result.history)
    # The last entry is the result itself, which `solve` may have corrected after the history ended.
    course = {
        "problem": problem,
        "method": method,
        "seed": seed,
        "evaluations": _exact_text(np.append(history["evaluations"], result.nfev)),
        "f": _exact_text(np.append(history["f"], result.fun)),
        "violation": _exact_text(np.append(history["violation"], result.violation)),
    }
    return Outcome(row, course, depends_on_batch="depends on its batch" in result.message)


def _exact_text(numbers: np.ndarray) -> str:
    """Numbers separated by spaces, with enough digits to be read back exactly."""
    return " ".join(map(repr, numbers.tolist()))


def _thinned(history: np.ndarray) -> np.ndarray:
    """The first and last rows of a history, and others spread evenly on a log scale between."""
    if len(history) <= CHECKPOINTS:
        return history
    # A log scale cannot start at 0, so the rows are counted from 1.
    row_numbers = np.geomspace(1, len(history), CHECKPOINTS).round().astype(int)
    return history[np.unique(row_numbers) - 1]
