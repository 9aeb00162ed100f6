"""The user's functions as the evaluator of a `Problem`, within limits on evaluations and time."""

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

PARTS = 16  # into which a vectorised batch is split for the workers


class Stop(Exception):
    """The run ends here. The argument is the `Ending`."""


@dataclass
class Budget:
    maxfev: int
    maxtime: float
    start: float  # by the wall clock, which workers on other machines share
    spent: int = 0

    @property
    def left(self) -> int:
        return self.maxfev - self.spent

    @property
    def seconds_left(self) -> float:
        return max(self.start + self.maxtime - time.time(), 0.0)


@dataclass(eq=False)
class Evaluations:
    """Fills the rows f, g ≤ 0 and h = 0 for points given by their free variables alone."""

    functions: Functions
    fixed: Floats
    free: np.ndarray
    budget: Budget
    workers: Map | None
    checkpoint: Checkpoint | None
    finished: tuple[Floats, Floats] | None = None  # the part of a batch before a stop
    advanced: bool = False  # whether any point has been evaluated, and not just recalled

    def __post_init__(self) -> None:
        lb, ub = self.functions.lb, self.functions.ub
        above = np.flatnonzero((lb < ub) & (ub < np.inf))
        below = np.flatnonzero((lb < ub) & (lb > -np.inf))
        equal = np.flatnonzero(lb == ub)
        self.inequalities, self.equalities = len(above) + len(below), len(equal)
        self.rows = np.r_[0, above, below, equal]
        self.limits = np.r_[0.0, ub[above], lb[below], ub[equal]]
        self.signs = np.r_[1.0, np.ones(len(above)), -np.ones(len(below)), np.ones(len(equal))]

    def __call__(self, x: Floats, values: Floats) -> None:
        full, count = self.with_fixed(x), x.shape[1]
        raw, done = np.empty((self.functions.height, count)), np.zeros(count, bool)
        try:
            self._collect(full, raw, done)
        except (Stop, KeyboardInterrupt):
            if done.any():
                self.finished = full[:, done], raw[:, done]
            raise
        finally:
            self.budget.spent += int(np.count_nonzero(done))
        values[:] = self.arranged(full, raw)

    def with_fixed(self, x: Floats) -> Floats:
        """Points of shape (free, m) with the fixed variables put back."""
        if len(x) == len(self.fixed):
            return x
        full = np.repeat(self.fixed[:, None], x.shape[1], axis=1)
        full[self.free] = x
        return full

    def arranged(self, full: Floats, raw: Floats) -> Floats:
        """What the user's functions gave at some points, with each row measured from its limit."""
        rows = self.functions.with_linear(full, raw)[self.rows]
        return self.signs[:, None] * (rows - self.limits[:, None])

    def as_points(self, problem: Problem, full: Floats, raw: Floats) -> Points:
        """Points at which the functions have been called already."""
        known = replace(problem, evaluator=lambda _, out: np.copyto(out, self.arranged(full, raw)))
        return known.evaluate(full[self.free])

    def misses(self, values: Floats) -> list[Floats]:
        """By how much a point with these values misses each of the user's constraints."""
        over = np.r_[0.0, values[1 : 1 + self.inequalities], abs(values[1 + self.inequalities :])]
        missed = np.zeros(len(self.functions.lb))
        np.maximum.at(missed, self.rows, np.where(np.isnan(over), np.inf, over))
        return [missed[part] for part in self.functions.constraint_rows]

    def _collect(self, x: Floats, raw: Floats, done: np.ndarray) -> None:
        """Fill `raw` from the checkpoint and then part by part, so that a stop loses nothing."""
        budget, checkpoint = self.budget, self.checkpoint
        room, wanted = budget.left, np.arange(x.shape[1])
        if checkpoint:
            if not self.advanced:  # a replay could take all of `maxtime`, so it takes none
                budget.start = time.time()
            checkpoint.recall(x[:, :room], raw, done)
            room, wanted = room - done.sum() - checkpoint.unused, wanted[~done]
        if (allowed := wanted[: max(room, 0)]).size:
            self._call(x, allowed, raw, done, budget.start + budget.maxtime)
            if not self.advanced:  # every call evaluates one new point, however late
                self._call(x, allowed[:1], raw, done, np.inf)
        if not done.all():
            raise Stop(Ending.MAXFEV if done[allowed].all() else Ending.MAXTIME)

    def _call(self, x: Floats, which: Ints, raw: Floats, done: np.ndarray, deadline: float) -> None:
        parts: list[Any] = [which if len(which) < len(done) else slice(None)]  # a slice is faster
        if not self.functions.vectorized:
            parts = which.tolist()
        elif self.workers:
            parts = np.array_split(which, min(PARTS, len(which)))
        call, points = partial(_in_time, self.functions, deadline), [x[:, part] for part in parts]
        # Not `map`, which would take a StopIteration of the user's for its own end.
        results = self.workers(call, points) if self.workers else (call(p) for p in points)
        for block, part, point in zip(results, parts, points, strict=True):
            if block is not None:
                raw[:, part], done[part], self.advanced = block, True, True
                if self.checkpoint:
                    self.checkpoint.write(point, block)


def _in_time(functions: Functions, deadline: float, x: Floats) -> Floats | None:
    """The worker itself looks at the clock, as a pool takes all its tasks at once."""
    return functions(x) if time.time() <= deadline else None


class Memory:
    """An evaluator of integer points, which would recur, that passes on only the new ones."""

    def __init__(self, problem: Problem) -> None:
        self.evaluator, self.lower = problem.evaluator, problem.lower[:, None]
        self.kind = np.min_scalar_type(int((problem.upper - problem.lower).max()))
        self.known: dict[bytes, bytes] = {}

    def __call__(self, x: Floats, values: Floats) -> None:
        keys = [*map(bytes, np.ascontiguousarray((x - self.lower).T, self.kind))]
        if new := {key: c for c, key in enumerate(keys) if key not in self.known}:
            found = np.empty((len(values), len(new)))
            self.evaluator(x.take([*new.values()], axis=1), found)
            self.known.update(zip(new, map(bytes, found.T.copy()), strict=True))
        stored = np.frombuffer(b"".join(map(self.known.__getitem__, keys)))
        values[:] = stored.reshape(len(keys), len(values)).T
