"""Evaluators that wrap a problem, so that a result does not depend on a method's own bookkeeping.

Whatever the method does with the values, the `Meter` has its own count and its own best point.
"""

import mmap
import os
import threading
from collections import OrderedDict
from dataclasses import replace
from typing import Any, NoReturn, Self

import numpy as np

from psga.core.formulas import Evaluator
from psga.core.jit import Floats
from psga.core.problem import Points, Problem, add_overshoot
from psga.core.record import Record

# `Remembering` caches the values of this many of the latest points. SciPy's differential evolution
# asks again for a whole population, which has up to 3,750 points by default.
REMEMBERED = 10_000
# A method that asks for this many remembered points in a row is stuck, and is stopped.
CIRCLING = 10 * REMEMBERED


class MustStop(BaseException):
    """The method may evaluate no more. Its own `except Exception` does not catch this."""


class BudgetSpent(Exception):
    """`MustStop` for another thread, as a pool would lose the thread to that, and then hang."""


class Meter:
    """An evaluator that counts points, stops at the budget, and records the best point in the box.

    With `overshoot`, as under `bounds="constrain"`, a point outside the box is recorded too, with
    its distance from the box added to its violation.
    """

    def __init__(
        self, problem: Problem, budget: int, admit: float = 0.0, overshoot: bool = False
    ) -> None:
        self.problem = problem
        self.budget = budget
        self.overshoot = overshoot
        self.record = Record(problem, admit)
        self.has_refused = False
        # Each entry holds the evaluations so far, and the f and violation of a new best point.
        self.improvements: list[tuple[int, float, float]] = []
        self.lock = threading.RLock()
        self._process = os.getpid()
        self._thread = threading.get_ident()
        self._refusals = 0
        self._has_left = mmap.mmap(-1, 1)  # A forked child shares this byte with us.

    def __call__(self, x: Floats, values: Floats) -> None:
        if os.getpid() != self._process:
            self._has_left[0] = True
        else:
            self.refuse_other_processes()
        with self.lock:
            self._evaluate(x, values)

    def refuse_other_processes(self) -> None:
        if self._has_left[0]:
            raise TypeError("a method must evaluate in its own process, where it can be counted")

    def stop(self) -> NoReturn:
        self.has_refused = True
        self._refusals += 1
        is_another_thread = threading.get_ident() != self._thread
        if is_another_thread and self._refusals < CIRCLING:  # A thread may swallow every error.
            raise BudgetSpent("the method may evaluate no more")
        raise MustStop

    def _evaluate(self, x: Floats, values: Floats) -> None:
        wanted = values.shape[1]
        if np.shape(x) != (self.problem.n, wanted):
            raise ValueError(
                f"evaluate needs x of shape {(self.problem.n, wanted)}, not {np.shape(x)}"
            )
        allowed = min(wanted, self.budget - self.record.evaluations)
        if allowed > 0:
            points = self.problem.evaluate(x[:, :allowed])
            values[:, :allowed] = points.values
            self._record(points)
        if allowed < wanted:
            self.stop()

    def adopt(self, reported: Record) -> None:
        """Make the meter's record hold the point that a run reports.

        The run's values are not trusted. The point is evaluated again, outside the budget, unless
        the meter already holds it.
        """
        if np.array_equal(reported.x, self.record.x):
            return
        if not self._may_be_recorded(reported.best.x).all():
            # A subclass's method `report` chose this point, so the error names that step.
            raise ValueError("report handed over a point outside the bounds")
        points = self.problem.evaluate(reported.x)
        self._add_overshoot(points)
        self.record.keep_only(points)

    def _may_be_recorded(self, x: Floats) -> Any:
        if self.overshoot:
            return np.isfinite(x).all(axis=0)
        return self.problem.inside(x)

    def _add_overshoot(self, points: Points) -> None:
        if self.overshoot:
            add_overshoot(points.x, self.problem.lower, self.problem.upper, points.violation)

    def _record(self, points: Points) -> None:
        self._add_overshoot(points)
        eligible = self._may_be_recorded(points.x)
        if not eligible.all():  # The other points are dropped, but still count against the budget.
            self.record.evaluations += int(np.count_nonzero(~eligible))
            table = points.table[:, eligible]
            points = self.problem.points(table.shape[1])
            points.table[:] = table
        record = self.record
        has_improved = record.add(points)
        if has_improved:
            self.improvements.append((record.evaluations, record.f, record.violation))

    def __deepcopy__(self, memo: dict) -> Self:
        """A library that copies the problem must still be counted by this meter."""
        return self

    def __reduce__(self) -> Any:
        self._has_left[0] = True  # The method's library may swallow the error.
        self.refuse_other_processes()


class Remembering:
    """An evaluator that caches values, so a point counts once if f and g are requested in turn."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter
        self.known: OrderedDict[bytes, Floats] = OrderedDict()  # The latest point comes last.
        self.known_in_a_row = 0

    def __call__(self, x: Floats, values: Floats) -> None:
        with self.meter.lock:
            self._evaluate(x, values)

    def __deepcopy__(self, memo: dict) -> Self:
        return self

    def _evaluate(self, x: Floats, values: Floats) -> None:
        keys = [point.tobytes() for point in x.T]
        new_columns = []
        for column, key in enumerate(keys):
            if key in self.known:
                values[:, column] = self.known[key]
                self.known.move_to_end(key)
            else:
                new_columns.append(column)

        if len(new_columns) == 0:
            self.known_in_a_row += max(len(keys), 1)  # Endless empty requests must stop too.
            if self.known_in_a_row > CIRCLING:
                self.meter.stop()
            return
        self.known_in_a_row = 0

        new_values = np.empty((len(values), len(new_columns)))
        self.meter(x[:, new_columns], new_values)
        values[:, new_columns] = new_values
        for column in new_columns:
            self.known[keys[column]] = values[:, column].copy()
        while len(self.known) > REMEMBERED:
            self.known.popitem(last=False)


def seen_through(problem: Problem, evaluator: Evaluator) -> Problem:
    """The problem with another evaluator, and with copied bounds that a method may overwrite."""
    return replace(
        problem, evaluator=evaluator, lower=problem.lower.copy(), upper=problem.upper.copy()
    )
