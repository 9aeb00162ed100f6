"""The user's functions as the evaluator of a `Problem`, within limits on evaluations and time.

The user's functions and the problem see a point differently. The functions take `full_x`, with
every variable, and give `raw` values, which have limits lb and ub. The problem has only the free
variables, which are those that their bounds do not fix. Its values are f, each inequality g ≤ 0 and
each equality h = 0. In all these arrays, a point is a column.
"""

import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from psga.core.jit import Floats, Ints
from psga.core.problem import Points, Problem
from psga.optimize.checkpoint import Checkpoint
from psga.optimize.ending import Ending
from psga.optimize.functions import Functions
from psga.parallel import Map

MOST_PARTS = 16  # However many workers there are, a vectorised batch has at most this many parts.


class Stop(Exception):
    """A limit or a callback ends the run here."""

    def __init__(self, ending: Ending) -> None:
        super().__init__(ending)
        self.ending = ending


@dataclass
class Budget:
    """The limits on a run, and the evaluations that it has `spent`."""

    maxfev: int
    maxtime: float
    start: float  # It is a wall-clock time, so that workers on other machines can use it.
    spent: int = 0
    held_back: int = 0  # `left` includes these, but only the check on the answer may spend them.

    @property
    def left(self) -> int:
        return self.maxfev - self.spent

    @property
    def deadline(self) -> float:
        return self.start + self.maxtime

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.time(), 0.0)


class Evaluations:
    """The problem's evaluator. It raises `Stop` when the budget ends within a batch.

    fixed_values : a value for each variable. Only those of the fixed variables are used.
    free : a mask that is true for the free variables.
    before_stop : the `full_x` and `raw` of the part of a batch that was done before a stop.
    first_batch : the first points that were evaluated, and the problem's values there.
    advanced : whether this run has evaluated a point that no checkpoint already held.
    """

    def __init__(
        self,
        functions: Functions,
        fixed_values: Floats,
        free: np.ndarray,
        budget: Budget,
        workers: Map | None,
        checkpoint: Checkpoint | None,
    ) -> None:
        self.functions = functions
        self.fixed_values = fixed_values
        self.free = free
        self.budget = budget
        self.workers = workers
        self.checkpoint = checkpoint
        self.before_stop: tuple[Floats, Floats] | None = None
        self.advanced = False

        # Each of the problem's values is factor × (one of the user's rows − its limit). A row with
        # two different finite limits gives two inequalities.
        lb, ub = functions.lb, functions.ub
        with_upper = np.flatnonzero((lb < ub) & (ub < np.inf))
        with_lower = np.flatnonzero((lb < ub) & (lb > -np.inf))
        equal = np.flatnonzero(lb == ub)
        self.inequalities = len(with_upper) + len(with_lower)
        self.equalities = len(equal)
        self.rows = np.concatenate([[0], with_upper, with_lower, equal])  # Row 0 is f.
        self.limits = np.concatenate([[0.0], ub[with_upper], lb[with_lower], ub[equal]])
        signs = np.repeat([1.0, 1.0, -1.0], [1, len(with_upper), len(with_lower)])
        self.factors = np.concatenate([signs, functions.magnification[equal]])
        self.first_batch = np.empty((free.sum(), 0)), np.empty((len(self.rows), 0))

    def __call__(self, x: Floats, values: Floats) -> None:
        full_x = self.with_fixed(x)
        count = x.shape[1]
        raw = np.empty((self.functions.height, count))
        done = np.zeros(count, bool)
        try:
            self._collect(full_x, raw, done)
        except (Stop, KeyboardInterrupt):
            if done.any():
                self.before_stop = full_x[:, done], raw[:, done]
            raise
        finally:
            self.budget.spent += int(np.count_nonzero(done))
        values[:] = self.problem_values(full_x, raw)
        if self.first_batch[0].shape[1] == 0:
            self.first_batch = x.copy(), values.copy()

    def with_fixed(self, x: Floats) -> Floats:
        """The problem's points, as columns, with the fixed variables put back."""
        if len(x) == len(self.fixed_values):  # No variable is fixed.
            return x
        full_x = np.repeat(self.fixed_values[:, None], x.shape[1], axis=1)
        full_x[self.free] = x
        return full_x

    def problem_values(self, full_x: Floats, raw: Floats) -> Floats:
        """f, g and h, from what the user's functions gave at some points."""
        rows = self.functions.with_linear(full_x, raw)[self.rows]
        return self.factors[:, None] * (rows - self.limits[:, None])

    def as_points(self, problem: Problem, full_x: Floats, raw: Floats) -> Points:
        """The problem's `Points`, from values that are already known. No function is called."""

        def fill_in(x: Floats, values: Floats) -> None:
            values[:] = self.problem_values(full_x, raw)

        return replace(problem, evaluator=fill_in).evaluate(full_x[self.free])

    def misses(self, values: Floats) -> list[Floats]:
        """By how much a point with these f, g and h misses each of the user's constraints."""
        g, h = np.split(values[1:] / abs(self.factors[1:]), [self.inequalities])  # Row 0 is f.
        excess = np.concatenate([g, abs(h)])
        excess[np.isnan(excess)] = np.inf
        by_row = np.zeros(len(self.functions.lb))
        # A user's row with two limits gives two inequalities, so it takes the larger excess.
        np.maximum.at(by_row, self.rows[1:], excess)
        return [by_row[rows] for rows in self.functions.constraint_rows]

    def _collect(self, full_x: Floats, raw: Floats, done: np.ndarray) -> None:
        """Fill `raw` from the checkpoint and then by calls, and mark each column that is `done`."""
        budget, checkpoint = self.budget, self.checkpoint
        wanted = np.arange(full_x.shape[1])
        affordable = budget.left
        if checkpoint:
            if not self.advanced:  # Restart the clock, or a replay could use up `maxtime`.
                budget.start = time.time()
            checkpoint.recall(full_x[:, :affordable], raw, done)
            wanted = wanted[~done]
            # Stored points count towards `maxfev`, even those that this run never asks for.
            affordable -= done.sum() + checkpoint.unused

        allowed = wanted[: max(affordable - budget.held_back, 0)]
        if allowed.size > 0:
            self._call(full_x, allowed, raw, done, budget.deadline)
        # If the deadline had already passed, that call evaluated nothing. But every run must
        # evaluate one new point, so we go on until `_call` finds one and sets `advanced`.
        for column in allowed:
            if self.advanced:
                break
            if not done[column]:
                self._call(full_x, np.array([column]), raw, done, deadline=np.inf)
        if not done.all():
            out_of_time = not done[allowed].all()
            raise Stop(Ending.MAXTIME if out_of_time else Ending.MAXFEV)

    def _call(
        self, full_x: Floats, columns: Ints, raw: Floats, done: np.ndarray, deadline: float
    ) -> None:
        """Evaluate some columns part by part, and keep each at once, so that a stop loses none."""
        parts = self._parts(columns, batch_size=len(done))
        inputs = [full_x[:, part] for part in parts]
        call = partial(_call_in_time, self.functions, deadline)
        # We avoid the built-in `map`, which would swallow a StopIteration from the user's function.
        outputs = self.workers(call, inputs) if self.workers else (call(x) for x in inputs)
        for output, part, x in zip(outputs, parts, inputs, strict=True):
            if output is None:  # The deadline had passed.
                continue
            raw[:, part] = output
            done[part] = True
            is_new = True
            if self.checkpoint:
                is_new = self.checkpoint.write(x, output)
            if is_new:
                self.advanced = True

    def _parts(self, columns: Ints, batch_size: int) -> list[Any]:
        """The column, or the columns, for each call of the user's functions."""
        if not self.functions.vectorized:
            return columns.tolist()
        if self.workers:
            return np.array_split(columns, min(MOST_PARTS, len(columns)))
        if len(columns) == batch_size:
            return [slice(None)]  # That is faster than a list of all the columns.
        return [columns]


def _call_in_time(functions: Functions, deadline: float, x: Floats) -> Floats | None:
    """The raw values at x, or None if it is too late.

    The worker checks the clock, because a pool is handed all its tasks before any of them runs.
    """
    return functions(x) if time.time() <= deadline else None
