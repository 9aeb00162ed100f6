"""The drivers, with which `solve` runs an optimisation method from start to end.

Each driver returns the run's `Record`, which holds its best point and its count of evaluations.
"""

import math
from array import array
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.recfunctions import unstructured_to_structured

from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.record import Record
from psga.core.settings import Settings
from psga.solving import checks
from psga.solving.meter import BudgetSpent, Meter, MustStop, Remembering, seen_through

FIELDS = [
    ("evaluations", int),
    ("f", float),
    ("violation", float),
    ("spread", float),
    ("epsilon", float),
]
HISTORY = np.dtype(FIELDS)
USUAL_REPORTS = (Evolution.report, checks.Evolution.report)


class History:
    """The rows of a run's history, as they come. Without `keep`, they are only counted."""

    def __init__(self, keep: bool) -> None:
        self.keep = keep
        self.rows = 0
        self.is_enough = False  # A subclass sets this to end a run of generations early.
        self.run: Any = None  # This is the run itself, if it has a population.
        self.first_f = np.empty(0)
        self._numbers = array("d")  # A list of tuples would take several times the memory.

    def add(self, best: Record, run: Any) -> None:
        """Add a row for a run as it stands. Its spread and ε are NaN if it has none."""
        if self.rows == 0 and isinstance(getattr(run, "population", None), Points):
            self.run = run
            self.first_f = run.population.f.copy()
        if not self.keep:
            self.rows += 1
            return
        spread = getattr(run, "spread", math.nan)
        epsilon = getattr(run, "epsilon", math.nan)
        if isinstance(epsilon, np.ndarray) and epsilon.ndim > 0:
            epsilon = math.nan  # A subclass may keep several values of ε, and a row holds only one.
        self.add_row(best.evaluations, best.f, best.violation, spread, epsilon)

    def add_row(
        self,
        evaluations: int,
        f: float,
        violation: float,
        spread: float = math.nan,
        epsilon: float = math.nan,
    ) -> None:
        self.rows += 1
        if self.keep:
            self._numbers.extend((evaluations, f, violation, spread, epsilon))

    def as_array(self) -> np.ndarray:
        table = np.array(self._numbers).reshape(-1, len(FIELDS))
        return unstructured_to_structured(table, HISTORY)


def drive(run: Any, budget: float, history: History, watched: Record | None = None) -> Any:
    """Go through a run's generations, and return its record.

    `budget` is a number of evaluations. The run is stopped early if one more generation, as costly
    as the costliest so far, would exceed it. `watched` is a record that a `Meter` keeps of the same
    run. If given, it is used in place of the records that the run yields.
    """
    best = watched
    spent = 0
    costliest = 0
    for yielded in run:
        best = yielded if watched is None else watched
        if not isinstance(best, Record):
            raise ValueError(f"report must return the run's record, not {best!r:.80}")
        history.add(best, run)
        costliest = max(costliest, best.evaluations - spent)
        spent = best.evaluations
        if spent + costliest > budget or history.is_enough:
            break
    return best


def drive_metered(
    start: partial[Any],
    problem: Problem,
    settings: Settings,
    stream: Stream,
    budget: int,
    history: History,
) -> Record:
    """Drive a method through a `Meter`, which counts evaluations and keeps its own best point.

    A bug in the method then cannot falsify the result. `start` is the method's class, with its
    options bound. By default the result is the best point that the meter has seen. A method may
    choose another point, such as one of its last population, and the meter then evaluates that.
    """
    method: Any = start.func
    if issubclass(method, Evolution):
        in_effect = replace(settings, **method.requires)
        reports_the_best = in_effect.report == "best" and method.report in USUAL_REPORTS
    else:  # Any other method reports its best point in the box, as the default settings do.
        in_effect = Settings()
        reports_the_best = True
    meter = Meter(problem, budget, in_effect.admit, overshoot=in_effect.bounds == "constrain")
    watched = meter.record if reports_the_best else None

    run = None
    try:
        run = start(seen_through(problem, meter), settings, stream)
        if isinstance(run, Evolution) and not hasattr(run, "adaptation"):
            raise ValueError("__init__ must call super().__init__(problem, settings, stream)")
        # The meter enforces the exact budget. `drive` gets that budget rounded up to whole
        # generations, so that it does not stop before the last, partial one.
        reported = drive(run, settings.evaluations, history, watched)
    except (MustStop, BudgetSpent):
        history.add(meter.record, run)
        reported = meter.record

    meter.refuse_other_processes()
    _refuse_an_empty_record(meter, step="initialise or evaluate")
    meter.adopt(reported)
    return meter.record


def drive_function(
    function: Callable[..., Any], problem: Problem, seed: int, budget: int, history: History
) -> Record:
    """Call a method that is a function. Its history has a row for each new best point."""
    meter = Meter(problem, budget)
    evaluator = Remembering(meter)
    try:
        with suppress(MustStop):
            function(seen_through(problem, evaluator), budget, seed)
    except Exception:
        # A library in another language may turn `MustStop` into an error of its own.
        if not meter.has_refused:
            raise

    meter.refuse_other_processes()
    _refuse_an_empty_record(meter, step="the method")
    for evaluations, f, violation in meter.improvements:
        history.add_row(evaluations, f, violation)
    history.add(meter.record, None)
    return meter.record


def _refuse_an_empty_record(meter: Meter, step: str) -> None:
    if math.isnan(meter.record.f):
        raise ValueError(f"{step} must evaluate a point within the bounds, through its problem")
